"""What the browser remembers: the visitor's key, in a cookie, and which project a tab has open, in its address."""

import hashlib
import json
import re
import secrets

import streamlit as st

from planner.storage.project_store import KEY_DAYS

COOKIE = "planner_key"
_KEY = re.compile(r"[A-Za-z0-9_-]{43}")
# Streamlit can read a cookie but not set one. Safari drops a script's cookies after a week, so local storage has a
# copy. A browser that turns out to hold another key than this run was given keeps its own, and loads the page again.
_REMEMBER = """<script>(({name, key, seconds, project, page}) => {
    const sound = value => /^[\\w-]{43}$/.test(value ?? "") ? value : null;
    const cookie = document.cookie.split("; ").find(each => each.startsWith(name + "="))?.split("=")[1];
    const held = sound(cookie) ?? sound(localStorage.getItem(name)) ?? key;
    const secure = location.protocol === "https:" ? "; Secure" : "";
    document.cookie = `${name}=${held}; Max-Age=${seconds}; Path=/; SameSite=Strict${secure}`;
    localStorage.setItem(name, held);
    if (held === key) {
        sessionStorage.removeItem(name);
    } else if (!sessionStorage.getItem(name)) {
        sessionStorage.setItem(name, "reloaded");
        return location.reload();
    }
    const address = new URL(location);
    project ? address.searchParams.set("project", project) : address.searchParams.delete("project");
    history.replaceState(history.state, "", address);
})(ARGUMENTS)</script>"""


def visitor_key() -> str:
    """The browser's, or else 256 new random bits."""
    if "visitor key" not in st.session_state:
        held = st.context.cookies.get(COOKIE)
        sound = isinstance(held, str) and _KEY.fullmatch(held)
        st.session_state["visitor key"] = held if sound else secrets.token_urlsafe(32)
    return str(st.session_state["visitor key"])


def owner_of(key: str) -> str:
    """The store holds only this, so a copy of the store opens nobody's projects in the app."""
    return hashlib.sha256(key.encode()).hexdigest()


def wanted_project() -> str:
    """It means nothing without the key."""
    return st.query_params.get("project", "")


def remembering_script(project: str, page: str) -> str:
    """A page switch clears the address. With `page` in it the script changes then too, and so runs again."""
    arguments = {"name": COOKIE, "key": visitor_key(), "seconds": KEY_DAYS * 86_400, "project": project, "page": page}
    return _REMEMBER.replace("ARGUMENTS", json.dumps(arguments))
