// Gains, mutes and input meters, and the master mute.
import { tint } from "./colours.js";
import { find, html, write } from "./dom.js";
import { meterFraction } from "./format.js";
import { SILENCE_DB } from "./protocol.js";
import { showPressed, Slider } from "./widgets.js";

/** @typedef {import("./store.js").Store} Store */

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

/** @param {Store} store @param {string} base @param {string} name @param {string} key */
function gainSlider(store, base, name, key) {
    return new Slider({ name: `Gain of ${name}, in dB`, param: store.param(key), travel: [-60, 6],
        step: 0.5, silence: SILENCE_DB, set: (value) => store.set(`${base}/gain`, [value]),
        refuse: (reason) => store.refuse(reason) });
}

/** @param {Store} store */
function masterStrip(store) {
    const slider = gainSlider(store, "/master", "the master", "audio.gain_db");
    return {
        row: html("div", { class: "row" }, slider.label("Master"),
            html("div", { class: "fader" }, slider.range), slider.field),
        draw: () => slider.show(Number(store.get("/master/gain")[0])),
        drawMeter() {},
    };
}

/** @param {Store} store @param {string} name @param {number} index */
function programmeStrip(store, name, index) {
    const base = store.base(name);
    const slider = gainSlider(store, base, name, "programmes.<name>.gain_db");
    const mute = html("button", { type: "button", class: "mute", "aria-label": `Mute ${name}` });
    mute.onclick = () => store.set(`${base}/mute`, [!store.get(`${base}/mute`)[0]]);
    const bar = html("div");
    const meter = html("div", { class: "meter", role: "meter", "aria-valuemin": -120,
        "aria-valuemax": 0, "aria-label": `Input of ${name}, in dB below full scale` }, bar);
    return {
        row: tint(html("div", { class: "row" }, slider.label(name),
            html("div", { class: "fader" }, slider.range, meter), mute, slider.field), index),
        draw() {
            const [muted] = store.get(`${base}/mute`);
            slider.show(Number(store.get(`${base}/gain`)[0]));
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
    /** @type {{row: HTMLElement, draw: () => void, drawMeter: () => void}[]} */
    let strips = [];
    store.on(["zones"], () => {
        strips = [...store.programmeNames().map((name, i) => programmeStrip(store, name, i)),
            masterStrip(store)];
        find("level-rows", HTMLElement).replaceChildren(...strips.map(({ row }) => row));
    });
    store.on(["zones", "values"], () => store.online && strips.forEach(({ draw }) => draw()));
    store.on(["zones", "meters"], () => strips.forEach(({ drawMeter }) => drawMeter()));
}
