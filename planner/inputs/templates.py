"""Small files in the clean forms, to fill in. Together they load and give a plan."""

from planner.inputs.read_options import Kind

TEMPLATES: dict[Kind, str] = {
    "trajectories": """\
user_id,lat,lon,start,end
u1,40.7580,-73.9855,2025-03-03 08:10:00,2025-03-03 08:25:00
u1,40.7527,-73.9772,2025-03-03 17:40:00,
u2,40.7581,-73.9853,2025-03-03 08:30:00,2025-03-03 09:15:00
u2,40.7359,-73.9911,2025-03-03 19:05:00,
u3,40.7528,-73.9774,2025-03-03 12:20:00,
u3,40.7360,-73.9909,2025-03-03 19:30:00,2025-03-03 20:10:00
u4,40.7579,-73.9857,2025-03-04 13:00:00,
u4,40.7526,-73.9771,2025-03-04 17:15:00,
""",
    "billboards": """\
billboard_id,lat,lon,size,rate,format,facing,name
B1,40.7580,-73.9856,672,9500,bulletin,S,Times Square
B2,40.7527,-73.9773,300,3200,poster,W,Grand Central
B3,40.7359,-73.9910,240,2400,poster,N,Union Square
""",
    "people": """\
user_id,interests,weight,age,gender
u1,coffee|fitness,1200,29,female
u2,coffee|cinema,950,41,male
u3,cinema,1100,35,female
u4,fitness|coffee,1300,23,male
""",
    "products": """\
product,demand,audience,budget,max_slots
Cold brew,40%,coffee,,
Film premiere,600,cinema & age=18..44,5000,20
""",
    "places": """\
set,name,lat,lon
stores,Midtown store,40.7549,-73.9840
stores,Downtown store,40.7365,-73.9902
schools,East Side school,40.7520,-73.9765
""",
}
