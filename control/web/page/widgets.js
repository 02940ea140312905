// Controls made of the browser's own, which bring their keyboard and screen-reader behaviour.
import { html, write } from "./dom.js";
import { parseNumber } from "./format.js";

// In pixels. A browser has begun to scroll before a finger has gone this far.
const SWIPE_SLOP = 16;

const QUESTION_MS = 4000;

let lastId = 0;
/** @type {WeakMap<HTMLElement, () => void>} for each button that is asking, what ends that */
const questions = new WeakMap();

/**
 * True on the second tap. The first makes the button ask, for a few seconds.
 * @param {HTMLElement} button
 * @param {string} question
 */
export function isSure(button, question) {
    const endLast = questions.get(button), agreed = button.textContent === question;
    if (endLast) {
        endLast();
        if (agreed) {
            return true;
        }
    }
    const usual = button.textContent || "";
    const timer = setTimeout(end, QUESTION_MS);
    function end() {
        clearTimeout(timer);
        questions.delete(button);
        button.classList.remove("sure");
        write(button, usual);
    }
    questions.set(button, end);
    button.classList.add("sure");
    write(button, question);
    return false;
}

/**
 * Calls `moved` when the user moves a range input. A browser moves one under any finger, even one
 * that is scrolling. Here a finger has to set out sideways, and then the knob moves as far as the
 * finger does, with no jump.
 * @param {HTMLInputElement} range
 * @param {() => void} moved
 */
export function onSlide(range, moved) {
    /** @type {{x: number, y: number, from: number, kind: "unknown" | "slide" | "scroll"} | null} */
    let swipe = null;
    let shown = "";
    range.addEventListener("touchstart", ({ targetTouches: [finger] }) => {
        shown = range.value;
        swipe = { x: finger.clientX, y: finger.clientY, from: Number(shown), kind: "unknown" };
    }, { passive: true });
    range.addEventListener("touchmove", ({ targetTouches: [finger] }) => {
        shown = range.value;
        if (!swipe || range.matches(":disabled")) {
            return;
        }
        const dx = finger.clientX - swipe.x, dy = finger.clientY - swipe.y;
        if (swipe.kind === "unknown" && Math.hypot(dx, dy) > SWIPE_SLOP) {
            swipe.kind = Math.abs(dx) > 2 * Math.abs(dy) ? "slide" : "scroll";
            swipe.x += Math.sign(dx) * SWIPE_SLOP;
        }
        if (swipe.kind === "slide") {
            const travel = range.offsetWidth - range.offsetHeight; // the knob is square
            const span = Number(range.max) - Number(range.min);
            range.value = String(swipe.from + span * (finger.clientX - swipe.x) / travel);
            if (range.value !== shown) {
                shown = range.value;
                moved();
            }
        }
    }, { passive: true });
    range.onpointercancel = () => {
        swipe = swipe && { ...swipe, kind: "scroll" };
    };
    for (const end of ["touchend", "touchcancel"]) {
        range.addEventListener(end, () => {
            swipe = null;
        });
    }
    range.oninput = () => {
        if (swipe) {
            range.value = shown;
        } else {
            moved();
        }
    };
}

/**
 * Null for no text, and for text that is no finite number, which is refused.
 * @param {string} text
 * @param {(reason: string) => void} refuse
 */
export function readNumber(text, refuse) {
    const value = parseNumber(text);
    if (text && !Number.isFinite(value)) {
        refuse(`“${text}” cannot be read as a number, such as 1.5`);
    }
    return Number.isFinite(value) ? value : null;
}

/** Shows a value, except while the user is typing another. */
export class NumberField {
    /**
     * @param {string} name
     * @param {boolean} signed whether it needs a minus, which decimal keypads may lack
     * @param {(text: string) => void} enter
     */
    constructor(name, signed, enter) {
        this.text = "";
        this.typing = false;
        // A field of type "number" drops the comma from 1,5.
        this.element = html("input", { type: "text", class: "number", autocomplete: "off",
            inputmode: signed ? "text" : "decimal", "aria-label": name });
        const stopTyping = () => {
            this.typing = false;
            this.show(this.text);
        };
        this.element.oninput = () => {
            this.typing = true;
        };
        this.element.onchange = () => {
            enter(this.element.value.trim());
            stopTyping();
        };
        this.element.onblur = stopTyping;
    }

    /** @param {string} text */
    show(text) {
        this.text = text;
        if (!this.typing && this.element.value !== text) {
            this.element.value = text;
        }
    }
}

/**
 * @typedef {object} SliderKind
 * @property {string} name what it is called in full
 * @property {import("./protocol.js").Param} param its limits and help
 * @property {[number, number]} travel the useful part of its range; the rest can be typed
 * @property {number} step in decades when logarithmic
 * @property {boolean} [logarithmic]
 * @property {number} [silence] the value that stands for minus infinity
 * @property {(value: number, typed: boolean) => void} set `typed` holds for the slider's keys too
 * @property {(reason: string) => void} refuse
 */

/** A slider, and a field in which to read or type its value. */
export class Slider {
    /** @param {SliderKind} kind */
    constructor(kind) {
        const { name, param, step } = kind;
        this.kind = kind;
        this.touched = false; // since it was drawn, so it may show a value that was refused
        /** @type {number | string} */
        this.value = "";
        this.range = html("input", { type: "range", id: `slider-${++lastId}`, step,
            "aria-label": name, title: param.help });
        this.number = new NumberField(`${name}, as a number`, param.min < 0, (text) => {
            const value = kind.silence && parseNumber(text) === -Infinity
                ? kind.silence : readNumber(text, kind.refuse);
            if (value !== null) {
                kind.set(value, true);
            }
        });
        this.field = this.number.element;
        let byKey = false;
        this.range.onkeydown = this.range.onpointerdown = (/** @type {Event} */ event) => {
            byKey = event.type === "keydown";
        };
        onSlide(this.range, () => {
            this.touched = true;
            const place = this.range.valueAsNumber;
            const value = kind.logarithmic ? Number((10 ** place).toPrecision(2)) : place;
            kind.set(Math.min(Math.max(value, param.min), param.max), byKey);
        });
        this.widen(kind.travel);
    }

    /** @param {number} value */
    placeOf(value) {
        return this.kind.logarithmic ? Math.log10(value) : value;
    }

    /**
     * Lets the slider reach these values as well, as far as the parameter does.
     * @param {number[]} values
     */
    widen(values) {
        const { param, step } = this.kind;
        const places = values.map((value) =>
            this.placeOf(Math.min(Math.max(value, param.min), param.max)));
        if (this.range.min) {
            places.push(Number(this.range.min), Number(this.range.max));
        }
        this.range.min = (step * Math.floor(Math.min(...places) / step + 1e-6)).toFixed(6);
        this.range.max = (step * Math.ceil(Math.max(...places) / step - 1e-6)).toFixed(6);
    }

    /** @param {number | string} value a word, such as "auto", stands in the field */
    show(value) {
        // Most calls come from a drag, which changes nothing here.
        if (value !== this.value || this.touched) {
            this.value = value;
            this.touched = false;
            this.draw();
        }
    }

    draw() {
        const silent = this.value === this.kind.silence;
        const value = silent ? "silent" : this.value;
        let text = "";
        if (silent) {
            this.range.value = this.range.min;
        }
        if (typeof value === "number") {
            const short = Number(value.toPrecision(4));
            text = this.kind.logarithmic && short < 1e-3
                ? Number(value.toPrecision(2)).toExponential() : String(short);
            this.widen([value]);
            this.range.value = String(this.placeOf(value));
        }
        this.field.placeholder = typeof value === "string" ? value : "";
        this.range.setAttribute("aria-valuetext", text || String(value));
        this.number.show(text);
    }

    /** @param {string} text */
    label(text) {
        return html("label", { for: this.range.id }, text);
    }
}

/**
 * Fills `group` with a row of radio buttons.
 * @param {HTMLElement} group
 * @param {[string, string][]} choices each a value and its label
 * @param {(value: string) => void} choose
 * @returns {(value: unknown) => void} shows which is chosen
 */
export function segments(group, choices, choose) {
    const name = `segments-${++lastId}`;
    const buttons = choices.map(([value]) => html("input", { type: "radio", name, value }));
    group.replaceChildren(...buttons.map((button, i) => {
        button.onchange = () => choose(button.value);
        return html("label", {}, button, html("span", {}, choices[i][1]));
    }));
    return (value) => buttons.forEach((button) => {
        button.checked = button.value === value;
    });
}

/** @param {HTMLElement} button @param {unknown} pressed */
export function showPressed(button, pressed) {
    button.setAttribute("aria-pressed", String(Boolean(pressed)));
}
