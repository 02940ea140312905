// A peak meter for each loudspeaker.
import { find, write } from "./dom.js";
import { fixed, meterFraction, roundStep } from "./format.js";

const LABELS = 14; // pixels under the bars

/**
 * @param {CanvasRenderingContext2D} context
 * @param {{width: number, height: number}} size
 * @param {import("./protocol.js").Meters} meters
 */
function drawMeters(context, { width, height }, meters) {
    const style = getComputedStyle(context.canvas);
    const count = meters.output_db.length;
    const pitch = width / count, bar = Math.min(pitch - Math.min(2, pitch / 4), 28);
    const tall = height - LABELS;
    const every = roundStep(Math.max(32 / pitch, 1));
    context.font = `11px ${style.fontFamily}`;
    context.textAlign = "center";
    meters.output_db.forEach((db, i) => {
        const middle = (i + 0.5) * pitch, filled = tall * meterFraction(db);
        context.fillStyle = style.getPropertyValue("--back");
        context.fillRect(middle - bar / 2, 0, bar, tall);
        context.fillStyle = style.getPropertyValue(meters.limiter_db < 0 ? "--warning" : "--quiet");
        context.fillRect(middle - bar / 2, tall - filled, bar, filled);
        if (i === 0 || (i + 1) % every === 0) {
            context.fillStyle = style.getPropertyValue("--quiet");
            context.fillText(String(i + 1), Math.min(middle, width - 10), height - 1);
        }
    });
}

/** @param {import("./store.js").Store} store */
export function showOutputs(store) {
    const canvas = find("output-meters", HTMLCanvasElement);
    store.on(["meters", "frame"], () => {
        const { meters } = store;
        const context = canvas.getContext("2d");
        if (!meters || !context) {
            return;
        }
        const size = { width: canvas.clientWidth, height: canvas.clientHeight };
        canvas.width = size.width * devicePixelRatio;
        canvas.height = size.height * devicePixelRatio;
        context.scale(devicePixelRatio, devicePixelRatio);
        drawMeters(context, size, meters);
        const peak = Math.max(...meters.output_db);
        write("output-peak", peak > -120 ? `peak ${fixed(peak, 0)} dBFS` : "silent");
    });
}
