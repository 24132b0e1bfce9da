"""The default solver: it searches for the cheapest plan, and proves how cheap any plan could be. Start at `rounds`.

The words used throughout:

    owner       who holds slots: a product, or with common sharing all the products as one
    goal        one demand of one product. An owner serves one goal or several
    entry       one person's chance of seeing one slot
    pair        a slot as a candidate for one owner. A *shortlist* is the pairs that a search looks at
    cell        a person as one owner sees them
    price       what a search charges for lacking a unit of a goal, or for going over a limit
    rent        what an owner is charged for a slot, beyond its cost, because another owner wants it too
    work        effort, counted in steps and not in seconds, so that a seed gives the same plan on a busy machine
"""
