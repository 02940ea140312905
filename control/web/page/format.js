// Numbers and sentences as the page shows them.

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
    return Math.min(Math.max(value, low), high);
}

/**
 * With a true minus sign, and none on zero.
 * @param {number} value
 * @param {number} digits
 */
export function fixed(value, digits) {
    return Number(value.toFixed(digits)).toFixed(digits).replace("-", "−");
}

/**
 * A number as people type it, with a decimal point or comma. Anything else is NaN, and so is
 * "1,000", which may be one or a thousand.
 * @param {string} typed
 */
export function parseNumber(typed) {
    const text = typed.trim().replace(/−/g, "-");
    if (/^-(inf|infinity|∞)$/i.test(text)) {
        return -Infinity;
    }
    const isNumber = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(text);
    return isNumber && !/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)
        ? Number(text.replace(",", ".")) : NaN;
}

/** @param {number} hz */
export function frequency(hz) {
    return hz < 1000 ? `${hz} Hz` : `${hz / 1000} kHz`;
}

/**
 * The daemon's messages start in lower case.
 * @param {string} text
 */
export function sentence(text) {
    return text.charAt(0).toUpperCase() + text.slice(1);
}

/**
 * The least of 1, 2 and 5 times a power of ten that is no less.
 * @param {number} least
 */
export function roundStep(least) {
    const decade = 10 ** Math.floor(Math.log10(least));
    return decade * ([1, 2, 5].find((factor) => factor * decade >= least) || 10);
}

/**
 * The multiples of `step` in a range.
 * @param {number[]} range
 * @param {number} step
 */
export function ticks([low, high], step) {
    const first = Math.ceil(low / step - 1e-6);
    const length = Math.floor(high / step + 1e-6) - first + 1;
    return Array.from({ length }, (_, i) => (first + i) * step);
}

/**
 * How far up a meter a peak stands; meters span 60 dB.
 * @param {number} db
 */
export function meterFraction(db) {
    return clamp(1 + db / 60, 0, 1);
}
