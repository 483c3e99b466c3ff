// The last few seconds of one voice.
import {Sonogram} from './sonogram.js';

export const seconds = 4;

export class History {
  constructor(rate) {
    this.rate = rate;
    this.clear();
  }

  clear() {
    this.sonogram = new Sonogram(this.rate, seconds);
    this.sung = null;  // The bird's own sonogram, once there is sound from it.
    this.renditions = [];
    this.latest = new Float32Array(0);  // The last 25 ms of sound.
    this.end = 0;
    this.gestures = [];  // Each is a frame, and then α, β and gain for both sources.
    this.inputs = new Map();
    this.trials = [];
  }

  add(slice) {
    if (slice.first < this.end) this.clear();  // The voice has begun anew.
    this.sonogram.add(slice.first, slice.sound);
    if (slice.sung.length > 0 && !this.sung) this.sung = new Sonogram(this.rate, seconds);
    if (this.sung) {
      this.sung.add(slice.first, slice.sung.length > 0 ? slice.sung : slice.sound.map(() => 0));
    }
    const kept = Math.round(this.rate / 40);
    this.latest = Float32Array.from([...this.latest, ...slice.sound.slice(-kept)].slice(-kept));
    this.end = slice.first + slice.frames;
    const oldest = this.end - seconds * this.rate;
    // The last point before the window stays, since a held value lasts.
    const extended = (rows, more) => {
      const all = rows.concat(more);
      const first = all.findIndex(row => row[0] >= oldest);
      return all.slice(Math.max((first < 0 ? all.length : first) - 1, 0));
    };
    this.gestures = extended(this.gestures, slice.gestures);
    for (const name of new Set([...this.inputs.keys(), ...Object.keys(slice.inputs)])) {
      this.inputs.set(name, extended(this.inputs.get(name) || [], slice.inputs[name] || []));
    }
    for (const mark of slice.marks) {
      if (mark.begins) this.trials.push({...mark, end: Infinity});
      else this.trials.filter(each => each.trial === mark.trial).forEach(each => {
        each.end = mark.frame;
      });
    }
    this.renditions = this.renditions.concat(slice.renditions).filter(each => each.frame > oldest);
    this.trials = this.trials.filter(trial => trial.end > oldest);
  }
}
