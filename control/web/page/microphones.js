// In a measured room: the microphones that stand for each zone in the filters that are playing.
import { tint } from "./colours.js";
import { find, label, svg } from "./dom.js";

/** @typedef {import("./store.js").Store} Store */

/**
 * @param {Store} store
 * @param {import("./plan.js").Frame} frame
 * @param {import("./protocol.js").ZoneDesign} zone
 */
function drawZone(store, frame, { name, bright, dark, interpolated }) {
    const plan = store.plan.zones.find((each) => each.name === name);
    const spots = (plan && store.isBright(plan) ? bright : dark)
        .filter((index) => index in store.plan.microphones)
        .map((index) => store.plan.microphones[index])
        .map(([x, y]) => [frame.x(x), frame.y(y)]);
    if (!plan || spots.length === 0) {
        return [];
    }
    const marks = svg("g", { "data-zone": name },
        ...spots.map(([cx, cy]) => svg("circle", { cx, cy, r: frame.microphoneRadius() + 1.5 })));
    const [x, y] = store.get(`/zone/${name}/xy`).map(Number);
    if (!plan.placed) {
        marks.append(label(spots[0][0], spots[0][1] - 19, "middle", name));
    } else if (!interpolated) {
        // The design is for the microphones' place, however far from them the listener stands.
        const [x2, y2] = [0, 1].map((axis) =>
            spots.reduce((sum, spot) => sum + spot[axis], 0) / spots.length);
        marks.append(svg("line", { x1: frame.x(x), y1: frame.y(y), x2, y2 }));
    }
    return [tint(marks, store.programmeNames().indexOf(plan.programme || ""))];
}

/** @param {Store} store @param {import("./plan.js").Frame} frame */
export function showMicrophones(store, frame) {
    store.on(["design", "frame", "view", "values"], () => {
        const zones = store.design ? store.design.zones : [];
        find("in-use", SVGElement)
            .replaceChildren(...zones.flatMap((zone) => drawZone(store, frame, zone)));
    });
}
