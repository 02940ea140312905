// Takes back this page's changes, a gesture at a time.
import { find } from "./dom.js";
import { fixed } from "./format.js";
import { SAFE_RISE_DB } from "./levels.js";
import { isSure } from "./widgets.js";

/** @typedef {import("./store.js").Store} Store */
/** @typedef {import("./protocol.js").Argument} Argument */
/** @typedef {Map<string, Argument[]>} Values */

const MOST_STEPS = 100;
const PLACE = /^\/zone\/([^/]+)\/(xy|x|y|position|heading)$/;
// The daemon tells of a position and a subarray under these addresses too.
const SECOND_NAME = /^\/zone\/[^/]+\/(xy|x|y|pad)$|\/design\/rses$/;

/**
 * The shared setting that an address overrides, or else the address.
 * @param {string} address
 */
function sharedOf(address) {
    return address.replace(/^\/(zone|programme)\/[^/]+(?=\/(design|tolerance)\/)/, "");
}

/**
 * What loading a preset has changed. An override counts when its shared setting has changed.
 * @param {Values} before
 * @param {Values} now
 */
function changedBetween(before, now) {
    /** @param {string} address */
    const differs = (address) => String(before.get(address)) !== String(now.get(address));
    return [...before.keys()].filter((address) =>
        !SECOND_NAME.test(address) && (differs(address) || differs(sharedOf(address))));
}

class Steps {
    /** @param {Store} store */
    constructor(store) {
        this.store = store;
        /** @type {Map<string, {args: Argument[], follows: boolean}>[]} values from before each */
        this.steps = [];
        this.isOpen = false;
    }

    /** @param {string} address @param {(address: string) => Argument[] | undefined} valueOf */
    keep(address, valueOf) {
        const args = valueOf(address), shared = sharedOf(address);
        // Nothing is ever unmuted by an undo.
        if (!args || !this.store.values.has(address) || (address.endsWith("/mute") && !args[0])) {
            return;
        }
        if (!this.isOpen) {
            this.steps = [...this.steps.slice(1 - MOST_STEPS), new Map()];
            this.isOpen = true;
        }
        const step = this.steps[this.steps.length - 1];
        if (!step.has(address)) {
            step.set(address,
                { args, follows: shared !== address && String(valueOf(shared)) === String(args) });
        }
    }

    /** The index of the last one that would change something, as a refused one would not. */
    last() {
        return this.steps.map((step) => [...step].some(([address, { args }]) =>
            String(this.store.get(address)) !== String(args))).lastIndexOf(true);
    }

    /** @param {HTMLElement} button which asks before a rise in level */
    undo(button) {
        const { store } = this, index = this.last();
        const step = [...this.steps[index] || []];
        const locked = step.map(([address]) => (address.match(PLACE) || [])[1])
            .find((zone) => zone && store.locks.has(zone));
        const rises = [/^\/master\/gain$/, /^\/(zone|programme)\/[^/]+\/gain$/].map((kind) =>
            Math.max(0, ...step.filter(([address]) => address.match(kind))
                .map(([address, { args }]) => Number(args[0]) - Number(store.get(address)[0]))));
        const rise = rises[0] + rises[1];
        if (locked) {
            store.refuse(`listener ${locked} is locked`);
        } else if (index >= 0 &&
            (rise <= SAFE_RISE_DB || isSure(button, `+${fixed(rise, 0)} dB?`))) {
            this.steps.length = index;
            this.isOpen = false;
            store.request(step.map(([address, { args, follows }]) =>
                ({ address, args: follows ? ["shared"] : args })));
        }
    }
}

/** @param {Store} store */
export function showUndo(store) {
    const button = find("undo", HTMLButtonElement);
    const steps = new Steps(store);
    store.beforeChange = (address) => {
        if (!address.endsWith("/mute")) {
            steps.keep(address, (other) => store.get(other));
        }
    };
    store.afterPreset = (before) => {
        steps.isOpen = false;
        changedBetween(before, store.values)
            .forEach((address) => steps.keep(address, (other) => before.get(other)));
        steps.isOpen = false;
    };
    // A gesture begins with the first finger, or with a key that is not being held down.
    addEventListener("pointerdown", (event) => {
        steps.isOpen = steps.isOpen && !event.isPrimary;
    }, true);
    addEventListener("keydown", (event) => {
        steps.isOpen = steps.isOpen && event.repeat;
        const inText = event.target instanceof HTMLInputElement && event.target.type === "text";
        if (event.key === "z" && (event.ctrlKey || event.metaKey) && !inText && !event.repeat) {
            event.preventDefault();
            button.click();
        }
    }, true);
    button.onclick = () => steps.undo(button);
    store.on(["link"], () => {
        steps.steps = [];
        steps.isOpen = false;
    });
    store.on(["values", "link", "locks"], () => {
        button.disabled = store.locks.keepSettings() || steps.last() < 0;
    });
}
