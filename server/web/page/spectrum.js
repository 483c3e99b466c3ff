// The spectrum of a stretch of sound, and the colours of a sonogram.
import {clamp} from './dom.js';

const stops = [[11, 15, 20], [60, 25, 100], [180, 55, 110], [250, 140, 60], [255, 250, 200]];

export function shadeOf(share) {
  const place = clamp(share, 0, 0.999) * (stops.length - 1);
  const below = Math.floor(place);
  return stops[below].map((part, i) => part + (place - below) * (stops[below + 1][i] - part));
}

const shades = Array.from({length: 256}, (_, i) => [...shadeOf(i / 255), 255]);

/** Stockham's radix-2 transform. The browser's own cannot be run on samples at hand. */
function transform(real, cosines) {
  const size = real.length;
  let [re, im, nextRe, nextIm] = [real, 0, 0, 0].map(given => given || new Float32Array(size));
  for (let span = 1; span < size; span *= 2) {
    for (let i = 0; i < size / 2; ++i) {
      const k = i % span;
      const turn = k * size / span / 2;
      const cosine = cosines[turn];
      const sine = cosines[turn + size / 4];
      const turnedRe = re[i + size / 2] * cosine - im[i + size / 2] * sine;
      const turnedIm = re[i + size / 2] * sine + im[i + size / 2] * cosine;
      nextRe[2 * i - k] = re[i] + turnedRe;
      nextIm[2 * i - k] = im[i] + turnedIm;
      nextRe[2 * i - k + span] = re[i] - turnedRe;
      nextIm[2 * i - k + span] = im[i] - turnedIm;
    }
    [re, im, nextRe, nextIm] = [nextRe, nextIm, re, im];
  }
  return [re, im];
}

/** Returns a function from so many samples to each bin's level in dBFS. */
export function analyser(size) {
  const cosines = Float32Array.from({length: size}, (_, i) => Math.cos(2 * Math.PI * i / size));
  return samples => {
    const [re, im] = transform(
      cosines.map((cosine, i) => (samples[i] || 0) * (1 - cosine) * 2 / size), cosines);
    return re.subarray(0, size / 2).map((part, bin) =>
      10 * Math.log10(part ** 2 + im[bin] ** 2 + 1e-20));
  };
}

/** Paints one column of an image, with the lowest bin at its foot. */
export function paintColumn(image, x, levels, floorDb, topDb) {
  for (let bin = 0; bin < image.height; ++bin) {
    const shade = clamp(Math.round(255 * (levels[bin] - floorDb) / (topDb - floorDb)), 0, 255);
    image.data.set(shades[shade], 4 * ((image.height - 1 - bin) * image.width + x));
  }
}
