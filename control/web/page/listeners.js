// The listeners, each of which follows its own finger, mouse or arrow keys.
import { tint } from "./colours.js";
import { find, html, svg, whenChanged, write } from "./dom.js";
import { clamp, fixed } from "./format.js";
import { Head } from "./heads.js";

/** @typedef {import("./protocol.js").Pair} Pair */
/** @typedef {import("./store.js").Store} Store */
/** @typedef {import("./plan.js").Frame} Frame */

// The daemon widens the floor for a listener who comes nearer to its edge than this, in metres.
const EDGE = 0.1;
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
        this.place = html("span");
        this.tag = html("span", { class: "tag" }, html("b", {}, name),
            ...(this.hears ? [html("i", {}, this.hears)] : []), this.place);
        const points = svg("g", { class: "points" }), drawing = svg("svg");
        this.showPoints = whenChanged(/** @param {Pair[]} pixels */ (pixels) =>
            points.replaceChildren(...pixels.map(([cx, cy]) => svg("circle", { cx, cy, r: 1.6 }))));
        this.element = tint(html("button", { type: "button", class: "listener", "data-zone": name,
            "aria-describedby": "listener-help" }, drawing, this.tag), colour);
        this.element.classList.toggle("quiet", programme === null);
        this.head = new Head(store, name, this.element);
        tint(this.head.handle, colour);
        drawing.append(this.head.drawing, points);
        this.element.onpointerdown = (event) => this.grab(event);
        this.element.onpointermove = (event) => this.drag(event);
        this.element.addEventListener("lostpointercapture", () => this.release());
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
        const ranges = [this.frame.floor.x, this.frame.floor.y];
        this.store.set(this.address, [x, y].map((metres, axis) => {
            const inside = clamp(metres, ranges[axis][0] + EDGE, ranges[axis][1] - EDGE);
            return Math.round(inside * 1000) / 1000;
        }));
    }

    /** @param {PointerEvent} event */
    grab(event) {
        if (this.dragging || event.button !== 0 || !this.store.online) {
            return;
        }
        this.element.setPointerCapture(event.pointerId);
        this.dragging = { pointer: event.pointerId, from: [event.pageX, event.pageY],
            position: this.position() };
        this.frame.hold(1);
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
        if (this.dragging) {
            this.dragging = null;
            this.frame.hold(-1);
        }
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
        element.hidden = !zone || !zone.placed;
        if (!this.store.online) {
            this.release();
            this.head.release();
        }
        if (!zone) {
            return;
        }
        const [x, y] = this.position();
        element.style.transform =
            `translate(${frame.left + frame.x(x)}px, ${frame.top + frame.y(y)}px)`;
        element.classList.toggle("held", this.dragging !== null);
        const rise = this.head.draw(frame.left + frame.x(x), frame.top + frame.y(y), frame.scale);
        // The tag keeps clear of the plan's top edge, and of the handle.
        const high = frame.y(y) < 72 || rise > 15;
        element.classList.toggle("high", high);
        element.style.setProperty("--clear", `${high ? Math.max(-rise - 15, 0) : 0}px`);
        // Keeps the tag over the floor, by about half of its width.
        const reach = this.hears ? this.tag.offsetWidth / 2
            : 44 + 4 * Math.min(this.name.length, 9);
        element.style.setProperty("--nudge",
            `${clamp(frame.x(x), reach, frame.width - reach) - frame.x(x)}px`);
        write(this.place, `${fixed(x, 2)}, ${fixed(y, 2)}`);
        element.setAttribute("aria-label",
            `Listener ${this.name}, at x ${x.toFixed(2)} m, y ${y.toFixed(2)} m` +
            (this.hears && `, ${this.hears}`));
        const shown = this.store.plan.inputs.find(({ name }) => name === this.store.view.programme);
        const offsets = shown && zone.programme === shown.programme ? zone.bright : zone.dark;
        this.showPoints(offsets.map(([dx, dy]) => [dx * frame.scale, -dy * frame.scale]));
    }
}

/** @param {Store} store @param {Frame} frame */
export function showListeners(store, frame) {
    /** @type {Listener[]} */
    let listeners = [];
    store.on(["zones"], () => {
        listeners.forEach((listener) => listener.release());
        listeners = store.plan.zones.map((zone) => new Listener(store, frame, zone));
        find("listeners", HTMLElement)
            .replaceChildren(...listeners.flatMap(({ element, head }) => [element, head.handle]));
    });
    store.on(["zones", "values", "frame", "view"],
        () => listeners.forEach((listener) => listener.draw()));
}
