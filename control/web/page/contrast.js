// A row of third-octave bars for each input, under its contrast at the ears.
import { tint } from "./colours.js";
import { find, html, label, svg, write } from "./dom.js";
import { clamp, fixed, frequency, sentence } from "./format.js";
import { nameOf } from "./names.js";
import { fadeWhenStale } from "./stale.js";

/** @typedef {import("./protocol.js").Bars} Bars */
/** @typedef {{width: number, bands: number[], low: number, high: number, chosen: number}} Axes */

const GOAL_DB = 25; // where listeners stop being distracted
const LEFT = 36, TOP = 5, HEIGHT = 58, LABELS = 18;

/** @param {number} hz */
function short(hz) {
    return hz < 1000 ? String(hz) : `${hz / 1000}k`;
}

/** @param {number | null | undefined} db */
function decibels(db) {
    return typeof db === "number" ? `${fixed(db, 1)} dB` : "–";
}

/** @param {Bars} bars @param {number} hz @param {string | null} earsProblem */
function figures(bars, hz, earsProblem) {
    const db = bars.contrast_db[bars.bands_hz.indexOf(hz)];
    const ears = earsProblem === null ? "…" : decibels(bars.ears_mean_db);
    return [
        html("p", {}, html("b", {}, bars.name),
            html("span", { class: "ears", title: earsProblem || "" }, "at the ears: ",
                html("em", {}, ears))),
        html("p", {}, "control points",
            html("span", {}, `${frequency(hz)}: `, html("em", {}, decibels(db))),
            html("span", {}, `mean ${bars.mean_hz.map(short).join("–")}: `,
                html("em", {}, decibels(bars.mean_db)))),
    ];
}

/** @param {Bars} bars @param {Axes} axes @param {boolean} labelled */
function drawBars(bars, { width, bands, low, high, chosen }, labelled) {
    const pitch = (width - LEFT) / bands.length;
    /** @param {number} hz */
    const x = (hz) => LEFT + pitch * bands.indexOf(hz);
    /** @param {number} db */
    const y = (db) => TOP + HEIGHT * (high - clamp(db, low, high)) / (high - low);
    const drawing = svg("svg", { height: TOP + HEIGHT + (labelled ? LABELS : 4), role: "img",
        "aria-label": bars.bands_hz
            .map((hz, i) => `${frequency(hz)}: ${decibels(bars.contrast_db[i])}`).join("; ") });
    if (bands.includes(chosen)) {
        drawing.append(
            svg("rect", { class: "chosen", x: x(chosen), y: TOP, width: pitch, height: HEIGHT }));
    }
    bars.bands_hz.forEach((hz, i) => {
        const db = bars.contrast_db[i] || 0;
        drawing.append(svg("rect", { class: "bar", x: x(hz) + 1, width: Math.max(pitch - 2, 1),
            y: Math.min(y(db), y(0)), height: Math.abs(y(db) - y(0)) }));
    });
    const goalLabel = label(LEFT - 3, y(GOAL_DB), "end", `${GOAL_DB} dB`);
    goalLabel.classList.add("goal-label");
    /** @param {string} kind @param {number} db */
    const rule = (kind, db) => svg("path", { class: kind, d: `M${LEFT} ${y(db)}H${width}` });
    drawing.append(rule("zero", 0), rule("under-goal", GOAL_DB), rule("goal", GOAL_DB),
        goalLabel, label(LEFT - 3, y(0), "end", "0"));
    if (y(GOAL_DB) - y(high) > 11) {
        drawing.append(label(LEFT - 3, y(high), "end", String(high)));
    }
    for (const hz of labelled ? bands : []) {
        if (bands.length < 9 || Math.round(3 * Math.log2(hz / 1000)) % 3 === 0) {
            drawing.append(label(x(hz) + pitch / 2, TOP + HEIGHT + 11, "middle", short(hz)));
        }
    }
    return drawing;
}

/**
 * A limit in tens of decibels, which gives way at once and comes back only when far too wide.
 * @param {number} limit
 * @param {number} needed
 */
function steady(limit, needed) {
    return needed > limit || needed < limit - 15 ? 10 * Math.ceil(needed / 10) : limit;
}

/** @param {import("./store.js").Store} store */
export function showContrast(store) {
    const rows = find("contrast-rows", HTMLElement);
    let above = 30, below = 0;
    fadeWhenStale(store, "contrast", rows);
    store.on(["contrast", "view", "frame"], () => {
        const { contrast } = store;
        if ((contrast === "" && rows.firstChild) || rows.clientWidth === 0) {
            return;
        }
        write("contrast-model",
            typeof contrast === "string" ? "" : nameOf("model", contrast.model));
        const { zones } = store.plan;
        if (typeof contrast === "string" ||
            zones.every(({ programme }) => programme === zones[0].programme)) {
            rows.replaceChildren(html("p", {}, typeof contrast === "string"
                ? sentence(contrast || "working it out…")
                : zones.length < 2 ? "A lone zone has no contrast."
                    : "With one programme in every zone there is no contrast."));
            return;
        }
        const { programmes } = contrast;
        const values = programmes.flatMap((bars) => bars.contrast_db.map((db) => db || 0));
        above = steady(above, Math.max(30, ...values));
        below = steady(below, Math.max(0, -Math.min(...values)));
        const bands = [...new Set(programmes.flatMap((bars) => bars.bands_hz))];
        bands.sort((a, b) => a - b);
        const chosen = store.view.band_hz;
        const axes = { width: rows.clientWidth, bands, low: -below, high: above, chosen };
        rows.replaceChildren(...programmes.map((bars, i) => tint(
            html("div", { class: "bars", "data-zone": bars.name },
                ...figures(bars, chosen, contrast.ears_problem),
                drawBars(bars, axes, i === programmes.length - 1)), store.programmeOf(bars.name))));
    });
}
