// The frame of the floor plan: metres to pixels, at one scale both ways, and the axes.
import { find, label, svg, whenChanged } from "./dom.js";
import { clamp, fixed, roundStep, ticks } from "./format.js";

/** @typedef {import("./protocol.js").Pair} Pair */

const MARGIN = { left: 36, right: 52, top: 20, bottom: 22 };

/**
 * The median distance from a place to the next in the list, in metres.
 * @param {Pair[]} places
 */
function usualGap(places) {
    const gaps = places.slice(1).map(([x, y], i) => Math.hypot(x - places[i][0], y - places[i][1]))
        .filter((gap) => gap > 0).sort((a, b) => a - b);
    return gaps[Math.floor((gaps.length - 1) / 2)] || Infinity;
}

export class Frame {
    /** @param {import("./store.js").Store} store */
    constructor(store) {
        this.store = store;
        this.floor = store.plan.floor;
        this.scale = 1; // pixels to the metre
        this.left = this.top = this.width = this.height = 0;
        this.microphoneGap = Infinity;
        /** @type {Set<number>} the pointers that are down on the plan */
        this.fingers = new Set();
        this.watchFingers();
        const measure = whenChanged(/** @param {Pair[]} places */ (places) => {
            this.microphoneGap = usualGap(places);
        });
        store.on(["plan"], () => measure(store.plan.microphones));
        store.on(["plan"], () => this.fit());
        new ResizeObserver(() => this.fit()).observe(find("plan", HTMLElement));
    }

    /**
     * Pixels from the floor's left edge.
     * @param {number} metres
     */
    x(metres) {
        return (metres - this.floor.x[0]) * this.scale;
    }

    /**
     * Pixels from the floor's top edge.
     * @param {number} metres
     */
    y(metres) {
        return (this.floor.y[1] - metres) * this.scale;
    }

    /** In pixels: as large as leaves them apart. */
    microphoneRadius() {
        return clamp(0.5 * this.microphoneGap * this.scale - 1.5, 2, 7);
    }

    watchFingers() {
        find("plan", HTMLElement).addEventListener("pointerdown", (event) => {
            if (event.button === 0) {
                this.fingers.add(event.pointerId);
            }
        });
        /** @param {PointerEvent} event */
        const lift = (event) => this.fingers.delete(event.pointerId) && this.fit();
        addEventListener("pointerup", lift, true);
        addEventListener("pointercancel", lift, true);
        // A disabled control may swallow the end of a touch.
        this.store.on(["link"], () => {
            this.fingers.clear();
            this.fit();
        });
    }

    /** Waits while a finger is on the plan, whatever the floor or the window does. */
    fit() {
        if (this.fingers.size > 0) {
            this.store.changed("frame");
            return;
        }
        const { clientWidth, clientHeight } = find("plan", HTMLElement);
        if (clientWidth === 0) {
            return; // hidden, in a blind comparison
        }
        this.floor = this.store.plan.floor;
        const across = this.floor.x[1] - this.floor.x[0];
        const deep = this.floor.y[1] - this.floor.y[0];
        const width = Math.max(clientWidth - MARGIN.left - MARGIN.right, 1);
        const height = Math.max(clientHeight - MARGIN.top - MARGIN.bottom, 1);
        this.scale = Math.min(width / across, height / deep);
        this.width = across * this.scale;
        this.height = deep * this.scale;
        this.left = MARGIN.left + (width - this.width) / 2;
        this.top = MARGIN.top + (height - this.height) / 2;
        Object.assign(find("floor", HTMLElement).style, {
            left: `${this.left}px`, top: `${this.top}px`,
            width: `${this.width}px`, height: `${this.height}px`,
        });
        const { style } = find("warnings", HTMLElement);
        style.setProperty("--floor-top", `${this.top}px`);
        style.setProperty("--floor-left", `${this.left}px`);
        style.setProperty("--floor-width", `${this.width}px`);
        this.drawAxes();
        this.store.changed("frame");
    }

    drawAxes() {
        const step = roundStep(40 / this.scale);
        const digits = Math.max(0, -Math.floor(Math.log10(step)));
        const marks = svg("g", { transform: `translate(${this.left} ${this.top})` });
        for (const metres of ticks(this.floor.x, step)) {
            const x = this.x(metres);
            marks.append(svg("line", { class: "grid", x1: x, x2: x, y2: this.height }),
                label(x, this.height + 11, "middle", fixed(metres, digits)));
        }
        for (const metres of ticks(this.floor.y, step)) {
            const y = this.y(metres);
            marks.append(svg("line", { class: "grid", y1: y, y2: y, x2: this.width }),
                label(-6, y, "end", fixed(metres, digits)));
        }
        marks.append(label(-6, -13, "end", "y (m)"),
            label(this.width + 20, this.height + 11, "start", "x (m)"), ...this.walls());
        find("axes", SVGElement).replaceChildren(marks);
    }

    /** Those that the plan reaches. */
    walls() {
        const walls = this.store.plan.walls;
        if (!walls) {
            return [];
        }
        /** @param {number} pixels @param {number} size */
        const isInView = (pixels, size) => pixels > -1 && pixels < size + 1;
        const path = [
            ...walls.x.map((x) => this.x(x)).filter((x) => isInView(x, this.width))
                .map((x) => `M${x} 0V${this.height}`),
            ...walls.y.map((y) => this.y(y)).filter((y) => isInView(y, this.height))
                .map((y) => `M0 ${y}H${this.width}`),
        ];
        return [svg("path", { class: "wall", d: path.join("") })];
    }
}
