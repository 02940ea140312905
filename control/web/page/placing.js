// Fields in which to type each listener's position and heading, and a lock for each.
import { tint } from "./colours.js";
import { find, html } from "./dom.js";
import { hasEffect } from "./settings.js";
import { NumberField, readNumber, showPressed } from "./widgets.js";

/** @typedef {import("./store.js").Store} Store */

/** @param {Store} store @param {import("./protocol.js").ZonePlan} zone */
function zoneRow(store, { name, programme }) {
    /** @param {string} key */
    const get = (key) => store.get(`/zone/${name}/${key}`);
    const fields = [["x", "metres"], ["y", "metres"], ["heading", "degrees"]].map(([key, unit]) => {
        const field = new NumberField(`${key} of ${name}, in ${unit}`, true, (text) => {
            const value = readNumber(text, (reason) => store.refuse(reason));
            if (value !== null) {
                store.set(`/zone/${name}/${key}`, [value]);
            }
        });
        return { key, field };
    });
    const lock = html("button",
        { type: "button", class: "lock", "aria-label": `Lock ${name}` }, "Lock");
    lock.onclick = () => store.locks.toggle(name);
    const row = html("div", { class: "row", "data-zone": name },
        html("span", { class: "name" }, name), ...fields.map(({ field }) => field.element), lock);
    return {
        row: tint(row, store.programmeNames().indexOf(programme || "")),
        draw() {
            const turns = hasEffect(store, "zones.<name>", "heading", get);
            const moves = get("xy").length > 0 && get("microphones").length === 0;
            for (const { key, field } of fields) {
                const [value] = get(key);
                field.show(value === undefined ? "" : String(Number(Number(value).toFixed(4))));
                field.element.disabled = store.locks.has(name) ||
                    !(key === "heading" ? turns : moves);
            }
            showPressed(lock, store.locks.has(name));
        },
    };
}

/** @param {Store} store */
export function showPlacing(store) {
    /** @type {ReturnType<typeof zoneRow>[]} */
    let rows = [];
    store.on(["zones"], () => {
        rows = store.plan.zones.map((zone) => zoneRow(store, zone));
        find("placing-rows", HTMLElement).replaceChildren(...rows.map(({ row }) => row));
    });
    store.on(["zones", "values", "locks"], () => rows.forEach(({ draw }) => draw()));
}
