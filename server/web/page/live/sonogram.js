// A scrolling sonogram, kept as a ring of columns on a canvas of its own.
import {analyser, paintColumn} from '../spectrum.js';

export const floorDb = -80;
export const topDb = -10;

export class Sonogram {
  constructor(rate, seconds) {
    this.size = 2 ** Math.round(Math.log2(rate / 100));
    this.hop = Math.round(rate / 250);
    const rows = Math.min(Math.round(12000 / rate * this.size), this.size / 2);
    this.topHz = rows * rate / this.size;
    this.canvas = new OffscreenCanvas(Math.ceil(seconds * rate / this.hop), rows);
    this.pen = this.canvas.getContext('2d');
    this.column = new ImageData(1, rows);
    this.levelsOf = analyser(this.size);
    this.unused = new Float32Array(this.size / 2);
    this.next = null;  // The frame at the centre of the next column.
  }

  add(first, sound) {
    const expected = this.next + this.unused.length - this.size / 2;
    const hole = this.next === null ? Infinity : first - expected;
    if (hole !== 0) {
      const from = hole < this.canvas.width * this.hop ? this.next : first - this.hop;
      if (from !== this.next) this.pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
      for (let frame = from; frame < first; frame += this.hop) {
        this.pen.clearRect(this.placeOf(frame), 0, 1, this.canvas.height);
      }
      this.unused = new Float32Array(this.size / 2);
      this.next = first;
    }
    let samples = new Float32Array(this.unused.length + sound.length);
    samples.set(this.unused);
    samples.set(sound, this.unused.length);
    for (; samples.length >= this.size; samples = samples.subarray(this.hop)) {
      this.paint(samples);
      this.next += this.hop;
    }
    this.unused = samples;
  }

  placeOf(frame) {
    const {width} = this.canvas;
    return (Math.floor(frame / this.hop) % width + width) % width;
  }

  paint(samples) {
    paintColumn(this.column, 0, this.levelsOf(samples), floorDb, topDb);
    this.pen.putImageData(this.column, this.placeOf(this.next), 0);
  }

  /** With its newest column at the right of the box. */
  draw(pen, {left, top, width, height}) {
    const x = left - this.placeOf(this.next) * width / this.canvas.width;
    for (const lap of [0, 1]) pen.drawImage(this.canvas, x + lap * width, top, width, height);
  }
}
