// A listener's head, to scale, and the handle in front of it by which it is turned.
import { html, svg, whenChanged } from "./dom.js";

/** @typedef {import("./store.js").Store} Store */

// In pixels: the radius of a listener's ring, and from it or the head to the handle's centre.
const RING = 28, REACH = 26;
/** @type {Record<string, number>} */
const ARROWS = { ArrowLeft: 1, ArrowRight: -1 };

/**
 * Seen from above, facing +x, with a line to the handle.
 * @param {{r: number, reach: number}} size in pixels; 0 for no head, and for no handle
 */
function outline({ r, reach }) {
    const stem = svg("line", { class: "stem", x1: r || RING, x2: reach - 8 });
    if (r === 0) {
        return reach === 0 ? [] : [stem];
    }
    const features = () => [
        svg("path", { class: "nose", d: `M${r} ${-0.35 * r}L${1.55 * r} 0L${r} ${0.35 * r}Z` }),
        ...[-1.12 * r, 1.12 * r]
            .map((cy) => svg("ellipse", { class: "ear", cy, rx: 0.33 * r, ry: 0.22 * r })),
    ];
    return [stem, svg("g", { class: "edge" }, svg("circle", { r }), ...features()),
        svg("circle", { class: "sphere", r }), ...features()];
}

export class Head {
    /**
     * @param {Store} store
     * @param {string} name
     * @param {HTMLElement} listener whose centre it turns about
     */
    constructor(store, name, listener) {
        this.store = store;
        this.name = name;
        this.listener = listener;
        this.pointer = -1;
        this.offset = 0;
        this.drawing = svg("g");
        this.showOutline = whenChanged(
            /** @param {Parameters<typeof outline>[0]} size */
            (size) => this.drawing.replaceChildren(...outline(size)));
        this.handle = html("button",
            { type: "button", class: "turn", "data-zone": name, "aria-describedby": "turn-help" });
        this.handle.onpointerdown = (event) => this.grab(event);
        this.handle.onpointermove = (event) => this.drag(event);
        this.handle.addEventListener("lostpointercapture", () => this.release());
        this.handle.onkeydown = (event) => this.nudge(event);
        this.handle.oncontextmenu = (event) => event.preventDefault();
    }

    /** @param {string} key */
    value(key) {
        return this.store.get(`/zone/${this.name}/${key}`)[0];
    }

    /** @param {number} degrees */
    turnTo(degrees) {
        if (this.store.locks.keepStill(this.name)) {
            return;
        }
        const whole = Math.round(degrees);
        this.store.set(`/zone/${this.name}/heading`, [whole - 360 * Math.round(whole / 360)]);
    }

    /**
     * Where a pointer is, seen from the head.
     * @param {PointerEvent} event
     */
    bearing(event) {
        const box = this.listener.getBoundingClientRect();
        return 180 / Math.PI * Math.atan2(box.y + box.height / 2 - event.clientY,
            event.clientX - box.x - box.width / 2);
    }

    /** @param {PointerEvent} event */
    grab(event) {
        if (this.pointer < 0 && event.button === 0 && this.store.online) {
            this.handle.setPointerCapture(event.pointerId);
            this.pointer = event.pointerId;
            // A finger that lands off the handle's centre must not make the head jump.
            this.offset = Number(this.value("heading")) - this.bearing(event);
        }
    }

    /** @param {PointerEvent} event */
    drag(event) {
        if (this.pointer === event.pointerId) {
            this.turnTo(this.bearing(event) + this.offset);
        }
    }

    release() {
        this.pointer = -1;
    }

    /** @param {KeyboardEvent} event */
    nudge(event) {
        if (event.key in ARROWS && !event.altKey && !event.metaKey) {
            event.preventDefault();
            const step = event.shiftKey ? 15 : 5;
            this.turnTo(Number(this.value("heading")) + step * ARROWS[event.key]);
        }
    }

    /**
     * Returns the head's radius and where the handle is, in pixels.
     * @param {number} x the centre, in pixels
     * @param {number} y
     * @param {number} scale pixels to the metre
     */
    draw(x, y, scale) {
        const shape = this.value("shape"), heading = Number(this.value("heading")) || 0;
        const radius = shape === "head" ? Number(this.value("head_radius")) * scale : 0;
        const turns = shape === "head" || shape === "ears";
        const reach = turns ? Math.max(1.55 * radius - 12, RING) + REACH : 0;
        this.showOutline({ r: radius, reach });
        this.drawing.setAttribute("transform", `rotate(${-heading})`);
        this.listener.classList.toggle("head", radius > 0);
        this.handle.hidden = this.listener.hidden || !turns;
        this.handle.style.transform =
            `translate(${x}px, ${y}px) rotate(${-heading}deg) translate(${reach}px)`;
        this.handle.setAttribute("aria-label",
            `Turn listener ${this.name}, who faces ${Math.round(heading)}°`);
        const angle = heading * Math.PI / 180;
        return { radius, x: x + reach * Math.cos(angle), y: y - reach * Math.sin(angle) };
    }
}
