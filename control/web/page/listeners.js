// The listeners, each of which follows its own finger, mouse or arrow keys.
import { tint } from "./colours.js";
import { find, html, svg, whenChanged, write } from "./dom.js";
import { clamp, fixed } from "./format.js";
import { Head } from "./heads.js";
import { placeTags } from "./tags.js";

/** @typedef {import("./protocol.js").Pair} Pair */
/** @typedef {import("./store.js").Store} Store */
/** @typedef {import("./plan.js").Frame} Frame */

// The daemon widens the floor for a listener who comes nearer to its edge than this, in metres.
const EDGE = 0.1;
const HANDLE = 26; // pixels round a handle's dot that a tag keeps clear of
/** @type {Record<string, Pair>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

class Listener {
    /** @param {Store} store @param {Frame} frame @param {import("./protocol.js").ZonePlan} zone */
    constructor(store, frame, { name, programme }) {
        const colour = store.programmeNames().indexOf(programme || "");
        this.hears = programme === name ? "" : programme || "quiet";
        this.store = store;
        this.frame = frame;
        this.name = name;
        this.address = `/zone/${name}/xy`;
        /** @type {{pointer: number, from: Pair, position: Pair} | null} */
        this.dragging = null;
        this.ring = { x: 0, y: 0, width: 0, height: 0 };
        this.handle = this.ring;
        this.width = this.height = this.choice = 0; // of its tag
        this.steady = false;
        this.place = html("span");
        this.tag = tint(html("span", { class: "tag", "aria-hidden": "true" }, html("b", {}, name),
            ...(this.hears ? [html("i", {}, this.hears)] : []), this.place), colour);
        const points = svg("g", { class: "points" }), drawing = svg("svg");
        this.showPoints = whenChanged(/** @param {Pair[]} pixels */ (pixels) =>
            points.replaceChildren(...pixels.map(([cx, cy]) => svg("circle", { cx, cy, r: 1.6 }))));
        this.element = tint(html("button", { type: "button", class: "listener", "data-zone": name,
            "aria-describedby": "listener-help" }, drawing), colour);
        this.element.classList.toggle("quiet", programme === null);
        this.head = new Head(store, name, this.element);
        tint(this.head.handle, colour);
        drawing.append(this.head.drawing, points);
        this.element.onpointerdown = (event) => this.grab(event);
        this.element.onpointermove = (event) => this.drag(event);
        this.element.addEventListener("lostpointercapture", () => {
            this.release();
            store.changed("frame");
        });
        this.element.onfocus = this.element.onblur = () => store.changed("frame");
        this.element.onkeydown = (event) => this.nudge(event);
        this.element.oncontextmenu = (event) => event.preventDefault();
    }

    /** @returns {Pair} */
    position() {
        const [x, y] = this.store.get(this.address);
        return [Number(x) || 0, Number(y) || 0];
    }

    /**
     * To the millimetre, and within the floor.
     * @param {number} x
     * @param {number} y
     */
    moveTo(x, y) {
        if (this.store.locks.keepStill(this.name)) {
            return;
        }
        const ranges = [this.frame.floor.x, this.frame.floor.y];
        this.store.set(this.address, [x, y].map((metres, axis) => {
            const inside = clamp(metres, ranges[axis][0] + EDGE, ranges[axis][1] - EDGE);
            return Math.round(inside * 1000) / 1000;
        }));
    }

    /** @param {PointerEvent} event */
    grab(event) {
        if (this.dragging || event.button !== 0 || !this.store.online ||
            this.store.locks.keepStill(this.name)) {
            return;
        }
        this.element.setPointerCapture(event.pointerId);
        this.dragging = { pointer: event.pointerId, from: [event.pageX, event.pageY],
            position: this.position() };
    }

    /** @param {PointerEvent} event */
    drag(event) {
        if (this.dragging && this.dragging.pointer === event.pointerId) {
            const { from, position } = this.dragging;
            this.moveTo(position[0] + (event.pageX - from[0]) / this.frame.scale,
                position[1] - (event.pageY - from[1]) / this.frame.scale);
        }
    }

    release() {
        this.dragging = null;
    }

    /** @param {KeyboardEvent} event */
    nudge(event) {
        const arrow = ARROWS[event.key];
        if (arrow && !event.altKey && !event.metaKey) {
            event.preventDefault();
            const [x, y] = this.position();
            const step = event.shiftKey ? 0.1 : 0.01;
            this.moveTo(x + step * arrow[0], y + step * arrow[1]);
        }
    }

    draw() {
        const { frame, element } = this;
        const zone = this.store.plan.zones.find(({ name }) => name === this.name);
        element.hidden = this.tag.hidden = !zone || !zone.placed;
        if (!this.store.online) {
            this.release();
            this.head.release();
        }
        if (!zone) {
            return;
        }
        const [x, y] = this.position();
        const left = frame.left + frame.x(x), top = frame.top + frame.y(y);
        element.style.transform = `translate(${left}px, ${top}px)`;
        this.steady = this.dragging !== null;
        element.classList.toggle("held", this.steady);
        for (const part of [element, this.head.handle]) {
            part.setAttribute("aria-disabled", String(this.store.locks.keepStill(this.name)));
        }
        this.tag.classList.toggle("locked", this.store.locks.has(this.name));
        const used = this.store.design &&
            this.store.design.zones.find(({ name }) => name === this.name);
        element.classList.toggle("approximate",
            Boolean(used && used.dark.length > 0 && !used.interpolated));
        const head = this.head.draw(left, top, frame.scale);
        this.ring = { x: left, y: top, width: 2.7 * head.radius, height: 2.7 * head.radius };
        this.handle = { x: head.x, y: head.y, width: HANDLE, height: HANDLE };
        write(this.place, `${fixed(x, 2)}, ${fixed(y, 2)}`);
        element.setAttribute("aria-label",
            `Listener ${this.name}, at x ${x.toFixed(2)} m, y ${y.toFixed(2)} m` +
            (this.hears && `, ${this.hears}`));
        const offsets = this.store.isBright(zone) ? zone.bright : zone.dark;
        this.showPoints(offsets.map(([dx, dy]) => [dx * frame.scale, -dy * frame.scale]));
    }
}

/** @param {Listener[]} listeners that have been drawn @param {Frame} frame */
function arrangeTags(listeners, frame) {
    const origin = find("plan", HTMLElement).getBoundingClientRect();
    const drawings = [...document.querySelectorAll("#speakers, #array text, #warnings li")]
        .map((each) => each.getBoundingClientRect())
        .map(({ x, y, width, height }) =>
            ({ x: x + width / 2 - origin.x, y: y + height / 2 - origin.y, width, height }));
    const dot = 2 * frame.microphoneRadius();
    drawings.push(...frame.store.plan.microphones.map(([x, y]) =>
        ({ x: frame.left + frame.x(x), y: frame.top + frame.y(y), width: dot, height: dot })));
    for (const listener of listeners) {
        listener.ring.width = listener.ring.height =
            Math.max(listener.ring.width, listener.element.offsetWidth);
        listener.width = listener.tag.offsetWidth;
        listener.height = listener.tag.offsetHeight;
    }
    const { left, top, width, height } = frame;
    placeTags(listeners, listeners.flatMap(({ ring, handle }) => [ring, handle]), drawings,
        { x: left + width / 2, y: top + height / 2, width, height }).forEach((box, i) => {
        listeners[i].tag.style.transform = `translate(${Math.round(box.x - box.width / 2)}px, ` +
            `${Math.round(box.y - box.height / 2)}px)`;
    });
}

/** @param {Store} store @param {Frame} frame */
export function showListeners(store, frame) {
    /** @type {Listener[]} */
    let listeners = [];
    store.on(["zones"], () => {
        listeners = store.plan.zones.map((zone) => new Listener(store, frame, zone));
        find("listeners", HTMLElement).replaceChildren(
            ...listeners.flatMap(({ element, tag, head }) => [element, tag, head.handle]));
    });
    store.on(["zones", "values", "frame", "view", "design", "locks"], () => {
        listeners.forEach((listener) => listener.draw());
        arrangeTags(listeners.filter(({ element }) => !element.hidden), frame);
    });
}
