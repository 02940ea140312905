// Colours that stay apart for colour-blind users. Names always go with them.

// Okabe and Ito's set, with the blue lightened and grey for black, to stand on a dark page.
const PROGRAMMES = ["#56b4e9", "#e69f00", "#2fc79a", "#cc79a7",
    "#f0e442", "#8090ff", "#f0702a", "#cccccc"];

// Nine colours of Smith and van der Walt's "magma", which grows lighter all the way.
const RAMP = [0x000004, 0x1c1044, 0x4f127b, 0x812581, 0xb5367a,
    0xe55064, 0xfb8761, 0xfec287, 0xfcfdbf];

// Darker than any of them.
const QUIET = "#7d8794";

/**
 * Gives an element and all within it a programme's colour, as --zone.
 * @template {HTMLElement | SVGElement} T
 * @param {T} element
 * @param {number} programme -1 for a quiet zone
 */
export function tint(element, programme) {
    element.style.setProperty("--zone", PROGRAMMES[programme % PROGRAMMES.length] || QUIET);
    return element;
}

/**
 * Red, green and blue.
 * @param {number} fraction from 0 to 1
 */
export function ramp(fraction) {
    const place = Math.min(Math.max(fraction, 0), 1) * (RAMP.length - 1);
    const low = Math.min(Math.floor(place), RAMP.length - 2);
    return [16, 8, 0].map((shift) => {
        const from = (RAMP[low] >> shift) & 255;
        return Math.round(from + (place - low) * (((RAMP[low + 1] >> shift) & 255) - from));
    });
}
