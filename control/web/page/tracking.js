// Who is tracked, lost or held, and a button to hold each of them still.
import { tint } from "./colours.js";
import { find, html, write } from "./dom.js";
import { fixed } from "./format.js";
import { showPressed } from "./widgets.js";

/** @typedef {import("./store.js").Store} Store */
/** @typedef {import("./protocol.js").Tracking} Tracking */

/** @param {Tracking} tracking */
function describe({ state, id, moving, lead_ms: lead }) {
    if (state === "waiting") {
        return `Waiting for id ${id}`;
    }
    if (state === "tracked") {
        return moving && lead ? `Tracked, ${fixed(lead, 0)} ms ahead` : "Tracked";
    }
    return state === "held" ? "Held" : "Lost";
}

/**
 * @param {Store} store
 * @param {import("./protocol.js").Plan["zones"][0]} zone
 * @param {number} index
 */
function zoneRow(store, { name, programme }, index) {
    const address = `/zone/${name}/hold`;
    const state = html("span", { class: "tracking" });
    const hold = html("button", { type: "button", class: "hold",
        "aria-label": `Hold ${name} still` }, "Hold");
    hold.onclick = () => store.set(address, [!store.get(address)[0]]);
    const row = tint(html("div", { class: "row", "data-zone": name },
        html("span", { class: "name" }, name), state, hold),
    store.programmeNames().findIndex((each) => each === programme));
    return {
        row,
        draw() {
            const { tracking } = (store.status && store.status.zones[index]) || {};
            row.hidden = !tracking || tracking.state === "none";
            showPressed(hold, store.get(address)[0]);
            if (tracking) {
                write(state, describe(tracking));
                state.dataset.state = tracking.state;
            }
        },
    };
}

/** @param {Store} store */
export function showTracking(store) {
    /** @type {{row: HTMLElement, draw: () => void}[]} */
    let rows = [];
    store.on(["zones"], () => {
        rows = store.plan.zones.map((zone, index) => zoneRow(store, zone, index));
        find("tracking-rows", HTMLElement).replaceChildren(...rows.map(({ row }) => row));
    });
    store.on(["zones", "values", "status"], () => {
        rows.forEach(({ draw }) => draw());
        find("tracking", HTMLElement).hidden = rows.every(({ row }) => row.hidden);
    });
}
