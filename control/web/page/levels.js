// Gains, mutes and input meters, and the master mute.
import { tint } from "./colours.js";
import { find, html, write } from "./dom.js";
import { fixed, meterFraction } from "./format.js";
import { SILENCE_DB } from "./protocol.js";
import { showPressed, Slider } from "./widgets.js";

/** @typedef {import("./store.js").Store} Store */

// A greater rise than this, at one stroke, is asked about first.
export const SAFE_RISE_DB = 6;

/** @param {Store} store */
function showMasterMute(store) {
    const button = find("master-mute", HTMLButtonElement);
    const isMuted = () => Boolean(store.get("/master/mute")[0]);
    // It mutes as the finger lands, even while another is dragging, when no click would come.
    // Unmuting takes a whole click.
    let mutedByThisPress = false;
    button.onpointerdown = () => {
        mutedByThisPress = !isMuted();
        if (mutedByThisPress) {
            store.set("/master/mute", [true]);
        }
    };
    button.onclick = (event) => {
        const byKeyboard = event.detail === 0;
        if (byKeyboard || !mutedByThisPress) {
            store.set("/master/mute", [!isMuted()]);
        }
    };
    // It shows what the daemon has confirmed, never what was only asked for.
    store.on(["values", "link"], () => {
        const [muted] = store.values.get("/master/mute") || [];
        button.disabled = !store.online;
        showPressed(button, muted);
        write(button, muted ? "All muted" : "Mute all");
    });
}

/**
 * A fader, and the question that a typed rise brings up under it.
 * @param {Store} store
 * @param {string} base
 * @param {string} name
 * @param {string} key
 */
function gainControl(store, base, name, key) {
    const address = `${base}/gain`, param = store.param(key);
    const gain = () => Number(store.get(address)[0]);
    const text = html("span", { role: "alert" });
    const raise = html("button", { type: "button", class: "sure" }, "Raise");
    const cancel = html("button", { type: "button" }, "Cancel");
    const question = html("div", { class: "row question", hidden: "" }, text, cancel, raise);
    let from = NaN, wanted = NaN;
    const slider = new Slider({ name: `Gain of ${name}, in dB`, param, travel: [-60, 6], step: 0.5,
        silence: SILENCE_DB, refuse: (reason) => store.refuse(reason),
        set(value, typed) {
            [from, wanted] = [gain(), value];
            // What is out of range is the daemon's to refuse.
            question.hidden = !typed || value - from <= SAFE_RISE_DB + 1e-9 || value > param.max;
            if (question.hidden) {
                store.set(address, [value]);
                return;
            }
            const rise = from === SILENCE_DB ? "from silence" : `by ${fixed(value - from, 1)} dB`;
            write(text, `Raise ${name} ${rise}, to ${fixed(value, 1)} dB?`);
            question.scrollIntoView({ block: "nearest" });
            slider.draw();
        } });
    raise.onclick = cancel.onclick = (event) => {
        if (event.target === raise) {
            store.set(address, [wanted]);
        }
        slider.range.focus();
        question.hidden = true;
    };
    return {
        slider, question,
        draw() {
            slider.show(gain());
            question.hidden = question.hidden || gain() !== from;
        },
    };
}

/** @param {Store} store */
function masterStrip(store) {
    const { slider, question, draw } = gainControl(store, "/master", "the master", "audio.gain_db");
    return {
        rows: [html("div", { class: "row" }, slider.label("Master"),
            html("div", { class: "fader" }, slider.range), slider.field), question],
        draw,
        drawMeter() {},
    };
}

/** @param {Store} store @param {string} name @param {number} index */
function programmeStrip(store, name, index) {
    const base = store.base(name);
    const { slider, question, draw } = gainControl(store, base, name, "programmes.<name>.gain_db");
    const mute = html("button", { type: "button", class: "mute", "aria-label": `Mute ${name}` });
    mute.onclick = () => store.set(`${base}/mute`, [!store.get(`${base}/mute`)[0]]);
    const bar = html("div");
    const meter = html("div", { class: "meter", role: "meter", "aria-valuemin": -120,
        "aria-valuemax": 0, "aria-label": `Input of ${name}, in dB below full scale` }, bar);
    return {
        rows: [tint(html("div", { class: "row" }, slider.label(name),
            html("div", { class: "fader" }, slider.range, meter), mute, slider.field), index),
        question],
        draw() {
            const [muted] = store.get(`${base}/mute`);
            draw();
            showPressed(mute, muted);
            write(mute, muted ? "Muted" : "Mute");
        },
        drawMeter() {
            const peaks = store.meters ? store.meters.input_db : [];
            const db = Math.max(-120, ...store.plan.inputs
                .map((input, i) => (input.programme === name && i in peaks ? peaks[i] : -120)));
            bar.style.transform = `scaleX(${meterFraction(db)})`;
            meter.classList.toggle("full", db >= 0);
            meter.setAttribute("aria-valuenow", String(Math.min(db, 0)));
        },
    };
}

/** @param {Store} store */
export function showLevels(store) {
    showMasterMute(store);
    /** @type {{rows: HTMLElement[], draw: () => void, drawMeter: () => void}[]} */
    let strips = [];
    store.on(["zones"], () => {
        strips = [...store.programmeNames().map((name, i) => programmeStrip(store, name, i)),
            masterStrip(store)];
        find("level-rows", HTMLElement).replaceChildren(...strips.flatMap(({ rows }) => rows));
    });
    store.on(["zones", "values"], () => store.online && strips.forEach(({ draw }) => draw()));
    store.on(["zones", "meters"], () => strips.forEach(({ drawMeter }) => drawMeter()));
}
