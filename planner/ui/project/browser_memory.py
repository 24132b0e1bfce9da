"""What the browser remembers: the visitor's key, in a cookie, and which project a tab has open, in its address."""

import hashlib
import re
import secrets

import streamlit as st

from planner.storage.project_store import KEY_DAYS

COOKIE = "planner_key"
NO_COOKIES = (
    "This browser does not keep cookies for this site, so a reload would lose your work. "
    "Allow them, or export the project on the Projects page before you leave."
)
_KEY = re.compile(r"[A-Za-z0-9_-]{43}")
_ELEMENT = "browser-memory"
# Streamlit can read a cookie but not set one. Safari drops a script's cookies after a week, so local storage has a
# copy. A browser that turns out to hold another key than this run was given keeps its own, and loads the page again.
# If the keys differ even then, the cookie does not reach the server. Where site data is blocked, storage throws.
_REMEMBER = r"""export default ({data: {name, key, seconds, project, forgets}, setStateValue}) => {
    const tried = action => { try { return action(); } catch { return null; } };
    const sound = value => /^[\w-]{43}$/.test(value ?? "") ? value : null;
    const cookie = () => tried(() => document.cookie)?.split("; ").find(each => each.startsWith(name + "="))
        ?.split("=")[1];
    const held = sound(cookie()) ?? sound(tried(() => localStorage.getItem(name))) ?? key;
    const secure = location.protocol === "https:" ? "; Secure" : "";
    tried(() => document.cookie = `${name}=${held}; Max-Age=${seconds}; Path=/; SameSite=Strict${secure}`);
    tried(() => localStorage.setItem(name, held));
    if (held === key) {
        tried(() => sessionStorage.removeItem(name));
    } else if (!forgets && cookie() === held && tried(() => !sessionStorage.getItem(name))) {
        sessionStorage.setItem(name, "reloaded");
        return void location.reload();
    }
    if (forgets !== (cookie() !== key)) setStateValue("forgets", !forgets);
    const address = new URL(location);
    project ? address.searchParams.set("project", project) : address.searchParams.delete("project");
    history.replaceState(history.state, "", address);
}"""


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


def browser_forgets() -> bool:
    """Whether the browser has said that it will not bring this visit's key back."""
    return bool(st.session_state.get("browser forgets"))


def remember(project: str, page: str) -> None:
    """A page switch clears the address. With `page` in it the data changes then too, and the script runs again."""

    def heard() -> None:
        st.session_state["browser forgets"] = st.session_state[_ELEMENT].get("forgets")

    data = {"name": COOKIE, "key": visitor_key(), "seconds": KEY_DAYS * 86_400, "project": project, "page": page}
    script = st.components.v2.component("browser_memory", js=_REMEMBER)
    script(key=_ELEMENT, data=data | {"forgets": browser_forgets()}, on_forgets_change=heard)
