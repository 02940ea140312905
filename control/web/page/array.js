// The loudspeakers, on or off for each programme, and the shadow of the one on the map.
import { tint } from "./colours.js";
import { find, label, svg, whenChanged, write } from "./dom.js";
import { clamp } from "./format.js";

/** @typedef {import("./protocol.js").Pair} Pair */
/** @typedef {import("./protocol.js").Programme} Programme */

/**
 * The first programme's marks stand where the loudspeakers do, and each further row of marks
 * stands behind the last, away from the listeners.
 * @param {Pair[]} places in pixels
 * @returns {Pair[]} a unit vector for each
 */
function backwards(places) {
    const [x, y] = [0, 1].map((axis) =>
        places.reduce((sum, place) => sum + place[axis], 0) / places.length);
    const inLine = places.every((place) => Math.abs(place[1] - y) < 1);
    return places.map((place) => {
        const distance = Math.hypot(place[0] - x, place[1] - y);
        return inLine || distance < 1 ? [0, 1]
            : [(place[0] - x) / distance, (place[1] - y) / distance];
    });
}

/** @typedef {{name: string, on: string, colour: number}} Row */

/** @param {number[]} spot @param {number} r */
function cross([x, y], r) {
    return svg("path", { class: "speaker dead",
        d: `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}` });
}

/** @param {{places: Pair[], rows: Row[], dead: boolean[], room: number}} array */
function drawSpeakers({ places, rows, dead, room }) {
    /** From each loudspeaker to the one before it, round the end. */
    const gaps = places.map(([x, y], i) => {
        const before = places[(i || places.length) - 1];
        return Math.hypot(x - before[0], y - before[1]) || Infinity;
    });
    const gap = Math.min(...gaps);
    const pitch = clamp(room / rows.length, 4, 12);
    const radius = clamp(Math.min(gap, pitch) * 0.45, 1.5, 6);
    const back = backwards(places);
    const racks = svg("g"), marks = svg("g");
    rows.forEach(({ name, on, colour }, row) => {
        const spots = places.map(([x, y], i) =>
            [x + row * pitch * back[i][0], y + row * pitch * back[i][1]]);
        const d = spots.map((spot, i) =>
            `M${gaps[i] < 3 * pitch ? spots[(i || spots.length) - 1] : spot}L${spot}`).join("");
        racks.append(svg("path", { class: "rack", d, "stroke-width": pitch + 4 }));
        const dots = spots.map(([cx, cy], i) => (dead[i] ? cross([cx, cy], radius)
            : svg("circle", on[i] === "1" ? { class: "speaker on", cx, cy, r: radius + 0.3 }
                : { class: "speaker", cx, cy, r: Math.max(radius - 1, 1.2) })));
        marks.append(tint(svg("g", { "data-programme": name }, ...dots), colour));
        if (spots.length > 0 && back[0][0] === 0 && pitch === 12) {
            marks.append(label(spots[0][0] - pitch, spots[0][1] - 1, "end", name));
        }
    });
    return [racks, marks];
}

/**
 * The rays from the listener through the others, down to where they meet the array's axis.
 * @param {Programme | undefined} programme
 * @param {import("./plan.js").Frame} frame
 */
function drawShadow(programme, frame) {
    if (!programme || !programme.shadow || !programme.position) {
        return [];
    }
    const [x1, x2] = programme.shadow.map((x) => clamp(frame.x(x), -1e5, 1e5));
    const y = frame.y(0);
    const apex = [frame.x(programme.position[0]), frame.y(programme.position[1])];
    return [svg("polygon", { class: "shadow", points: `${apex} ${x1},${y} ${x2},${y}` }),
        svg("line", { class: "shadow-foot", x1, x2, y1: y - 10, y2: y - 10 }),
        label((x1 + x2) / 2, y - 21, "middle", "shadow")];
}

/**
 * @param {import("./store.js").Store} store
 * @param {import("./plan.js").Frame} frame
 */
export function showArray(store, frame) {
    const shadow = svg("g"), speakers = svg("g", { id: "speakers" });
    const drawing = find("array", SVGElement);
    drawing.append(shadow, speakers);
    const showSpeakers = whenChanged(/** @param {Parameters<typeof drawSpeakers>[0]} array */
        (array) => speakers.replaceChildren(...drawSpeakers(array)));
    store.on(["design", "frame", "view", "values"], () => {
        const programmes = store.design ? store.design.programmes : [];
        const shown = programmes.find(({ name }) => name === store.view.programme);
        shadow.replaceChildren(...drawShadow(shown, frame));
        const dead = Array.from({ length: store.plan.speaker_count },
            (_, i) => store.get(`/speaker/${i + 1}/on`)[0] === false);
        const deadCount = dead.filter(Boolean).length;
        showSpeakers({
            dead,
            places: store.plan.speakers.map(([x, y]) => [frame.x(x), frame.y(y)]),
            rows: programmes.map(({ name, on }) =>
                ({ name, on, colour: store.programmeOf(name) })),
            room: 0.25 * frame.scale,
        });
        /** @param {Programme} programme */
        const countOn = ({ on }) => [...on].filter((bit, i) => bit === "1" && !dead[i]).length;
        drawing.setAttribute("aria-label", "Loudspeakers on: " +
            programmes.map((each) => `${countOn(each)} for ${each.name}`).join(", ") +
            (deadCount ? `; ${deadCount} dead` : ""));
        const key = [
            shown && `● ${countOn(shown)} on`,
            shown && `○ ${dead.length - deadCount - countOn(shown)} off`,
            deadCount && `× ${deadCount} dead`,
            store.plan.microphones.length && "◎ microphone in use",
        ];
        write("array-key", key.filter(Boolean).join("\u2002").replace(/ /g, "\u00a0"));
    });
}
