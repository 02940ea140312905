// The sound field under the plan, and its scale of decibels.
import { ramp } from "./colours.js";
import { find, label, svg, whenChanged, write } from "./dom.js";
import { fixed, frequency, sentence, ticks } from "./format.js";
import { nameOf } from "./names.js";
import { fadeWhenStale } from "./stale.js";

/** @typedef {import("./protocol.js").FieldMap} FieldMap */
/** @typedef {import("./plan.js").Frame} Frame */

const RANGE_DB = 50;

/**
 * The top of the scale leaves out the loudest fiftieth, right at the loudspeakers. It stays put
 * while it roughly fits, so that colours keep their meaning through a drag.
 * @param {FieldMap} map
 * @param {number} topDb
 */
function chooseTop(map, topDb) {
    const counts = new Uint32Array(256);
    for (const level of map.levels) {
        counts[level]++;
    }
    let level = 255;
    for (let louder = counts[level]; louder <= map.levels.length / 50 && level > 0;) {
        louder += counts[--level];
    }
    const loudDb = map.lowest_db + level * map.step_db;
    const wanted = Math.max(5 * Math.ceil(loudDb / 5), map.lowest_db + RANGE_DB);
    return loudDb > topDb + 3 || loudDb < topDb - 12 ? wanted : topDb;
}

/**
 * A colour for each of the 256 levels.
 * @param {FieldMap} map
 * @param {number} topDb
 */
function paletteFor(map, topDb) {
    return Array.from({ length: 256 },
        (_, level) => ramp(1 + (map.lowest_db + level * map.step_db - topDb) / RANGE_DB));
}

/**
 * One pixel for each point; the browser smooths it up to size.
 * @param {HTMLCanvasElement} canvas
 * @param {FieldMap} map
 * @param {number[][]} palette
 * @param {Frame} frame
 */
function drawGrid(canvas, { grid, levels }, palette, frame) {
    const context = canvas.getContext("2d");
    if (!grid || !context) {
        return;
    }
    const { columns, rows, spacing, origin } = grid;
    if (canvas.width !== columns || canvas.height !== rows) {
        Object.assign(canvas, { width: columns, height: rows });
    }
    const image = context.createImageData(columns, rows);
    const pixels = image.data;
    let at = 0;
    for (let row = rows - 1; row >= 0; row--) {
        for (let column = 0; column < columns; column++) {
            const colour = palette[levels[row * columns + column]];
            pixels[at++] = colour[0];
            pixels[at++] = colour[1];
            pixels[at++] = colour[2];
            pixels[at++] = 255;
        }
    }
    context.putImageData(image, 0, 0);
    Object.assign(canvas.style, {
        left: `${frame.x(origin[0] - spacing / 2)}px`,
        top: `${frame.y(origin[1] + (rows - 0.5) * spacing)}px`,
        width: `${columns * spacing * frame.scale}px`,
        height: `${rows * spacing * frame.scale}px`,
    });
}

/** @param {{topDb: number, left: number, top: number, height: number} | null} scale */
function drawScale(scale) {
    const drawing = find("scale", SVGElement);
    drawing.replaceChildren();
    if (!scale) {
        return;
    }
    const { topDb, left, top, height } = scale;
    const stops = ticks([0, 1], 1 / 8)
        .map((offset) => svg("stop", { offset, "stop-color": `rgb(${ramp(offset)})` }));
    drawing.append(svg("linearGradient", { id: "ramp", x2: 0, y1: 1 }, ...stops),
        svg("rect", { x: left, y: top, width: 12, height, rx: 3, fill: "url(#ramp)" }),
        label(left, top - 13, "start", "dB"),
        ...ticks([topDb - RANGE_DB, topDb], 10).map((db) =>
            label(left + 17, top + height * (topDb - db) / RANGE_DB, "start", fixed(db, 0))));
    drawing.setAttribute("aria-label",
        `Colour scale, from black at ${topDb - RANGE_DB} dB to pale yellow at ${topDb} dB`);
}

/** @param {FieldMap} map */
function caption(map) {
    const where = map.grid ? "" : " at the microphones";
    const state = map.coarseness > 1 ? " · refining…" : "";
    return `Predicted level of ${map.programme} at ${frequency(map.band_hz)}${where}` +
        ` · ${nameOf("model", map.model)}${state}`;
}

/**
 * @param {import("./store.js").Store} store
 * @param {Frame} frame
 */
export function showMap(store, frame) {
    const canvas = find("map", HTMLCanvasElement);
    const note = find("no-map", HTMLElement);
    const showScale = whenChanged(drawScale);
    let topDb = -Infinity;
    /** @type {number[][]} */
    let palette = [];
    fadeWhenStale(store, "map", find("floor", HTMLElement));
    store.on(["map", "frame"], () => {
        const map = store.map;
        const dots = find("microphones", SVGElement);
        dots.replaceChildren();
        note.hidden = typeof map !== "string";
        canvas.hidden = typeof map === "string" || !map.grid;
        if (typeof map === "string") {
            write(note, map ? `No map. ${sentence(map)}.` : "Working out the sound field…");
            write("map-caption", "");
            showScale(null);
            return;
        }
        const lastTopDb = topDb;
        topDb = chooseTop(map, topDb);
        palette = topDb === lastTopDb ? palette : paletteFor(map, topDb);
        if (map.grid) {
            drawGrid(canvas, map, palette, frame);
        } else {
            const r = 0.75 * frame.microphoneRadius(); // clear of the ring of one in use
            dots.append(...store.plan.microphones.map(([x, y], i) => svg("circle",
                { cx: frame.x(x), cy: frame.y(y), r, fill: `rgb(${palette[map.levels[i]]})` })));
        }
        showScale({ topDb, left: frame.left + frame.width + 10, top: frame.top,
            height: Math.max(frame.height - 8, 0) });
        write("map-caption", caption(map));
        canvas.setAttribute("aria-label", caption(map));
    });
}
