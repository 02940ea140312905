// Saving, loading and deleting presets. What would lose one takes a second tap.
import { find, html, whenChanged, write } from "./dom.js";
import { isSure } from "./widgets.js";

/** @typedef {import("./store.js").Store} Store */

/** @param {Store} store @param {string} verb @param {string} name @param {string} done */
function ask(store, verb, name, done) {
    const before = new Map(store.values);
    store.request([{ address: `/preset/${verb}`, args: [name] }], () => {
        write("presets-note", `${done} “${name}”`);
        if (verb === "load") {
            store.afterPreset(before);
        }
    });
}

/** @param {Store} store @param {string} name */
function presetRow(store, name) {
    const load = html("button", { type: "button", class: "load" }, html("span", {}, name));
    const remove = html("button",
        { type: "button", class: "delete", "aria-label": `Delete ${name}` }, "Delete");
    load.onclick = () => ask(store, "load", name, "Loaded");
    remove.onclick = () => isSure(remove, "Sure?") && ask(store, "delete", name, "Deleted");
    return {
        row: html("li", { class: "row" }, load, remove),
        /** @param {import("./protocol.js").Status["preset"]} last */
        draw(last) {
            const state = last.name !== name ? "" : last.changed ? "changed" : "in use";
            load.dataset.state = state;
            load.setAttribute("aria-label", `Load ${name}${state && `, ${state}`}`);
        },
    };
}

/** @param {Store} store */
export function showPresets(store) {
    const form = find("preset-form", HTMLFormElement);
    const field = find("preset-name", HTMLInputElement);
    const list = find("preset-list", HTMLElement);
    form.onsubmit = (event) => {
        event.preventDefault();
        const name = field.value.trim();
        const exists = store.status && store.status.presets.includes(name);
        if (!exists || isSure(find("preset-save", HTMLElement), "Replace?")) {
            ask(store, "save", name, "Saved");
        }
    };
    /** @type {ReturnType<typeof presetRow>[]} */
    let rows = [];
    const showList = whenChanged(/** @param {string[]} names */ (names) => {
        rows = names.map((name) => presetRow(store, name));
        list.replaceChildren(...rows.map(({ row }) => row));
    });
    const showStorage = whenChanged(/** @param {boolean} enabled */ (enabled) => {
        form.hidden = !enabled;
        write("presets-note", enabled ? "" : "Set “state” in the config to keep presets");
    });
    store.on(["status"], () => {
        if (store.status) {
            const { presets, preset } = store.status;
            showList(presets);
            rows.forEach(({ draw }) => draw(preset));
            showStorage(store.status.storage.enabled);
        }
    });
}
