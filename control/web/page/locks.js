// Locks against slips of the hand. They bind this page alone, and outlast a reload of it.
import { find, write } from "./dom.js";
import { isSure, showPressed } from "./widgets.js";

// No zone has this name.
const PAGE = "";

export class Locks {
    /** @param {() => void} changed */
    constructor(changed) {
        this.changed = changed;
        this.comparing = false; // the daemon refuses changes meanwhile
        const state = history.state || {};
        /** @type {Set<string>} */
        this.names = new Set(state.locks);
    }

    /** @param {string} name a zone's, or none for the whole page */
    has(name = PAGE) {
        return this.names.has(name);
    }

    /** @param {string} name */
    toggle(name = PAGE) {
        if (!this.names.delete(name)) {
            this.names.add(name);
        }
        history.replaceState({ locks: [...this.names] }, "");
        this.changed();
    }

    keepSettings() {
        return this.has() || this.comparing;
    }

    /** @param {string} zone */
    keepStill(zone) {
        return this.keepSettings() || this.has(zone);
    }
}

/** @param {import("./store.js").Store} store */
export function showPageLock(store) {
    const button = find("lock", HTMLButtonElement);
    const draw = () => {
        showPressed(button, store.locks.has());
        write(button, store.locks.has() ? "Locked" : "Lock");
        for (const part of document.querySelectorAll("fieldset.lockable")) {
            part.toggleAttribute("disabled", store.locks.keepSettings());
        }
    };
    button.onclick = () => {
        if (!store.locks.has() || isSure(button, "Unlock?")) {
            store.locks.toggle();
        }
    };
    store.on(["link", "locks"], draw);
}
