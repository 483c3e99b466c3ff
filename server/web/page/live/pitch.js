// The pitch of the sound that is played, whatever has gone into it.

/** By the autocorrelation's first tall peak, and then by its last repeat. 0 if it has none. */
export function pitchOf(sound, rate) {
  const longest = Math.floor(rate / 150);
  const length = Math.min(sound.length - longest - 2, 2 * longest);
  if (length < longest) return 0;
  const likeness = Float32Array.from({length: longest + 2}, (_, lag) => {
    let [product, energy] = [0, 1e-12];
    for (let i = 0; i < length; ++i) {
      product += 2 * sound[i] * sound[i + lag];
      energy += sound[i] ** 2 + sound[i + lag] ** 2;
    }
    return product / energy;
  });
  const peaks = [];
  for (let lag = likeness.findIndex(value => value < 0); lag > 0 && lag <= longest; ++lag) {
    const [before, at, after] = likeness.subarray(lag - 1, lag + 2);
    if (at <= before || at < after) continue;
    const shift = (before - after) / (2 * (before - 2 * at + after));
    peaks.push({lag: lag + shift, height: at - (before - after) * shift / 4});
  }
  const tallest = Math.max(...peaks.map(peak => peak.height));
  if (tallest < 0.8) return 0;
  const repeats = peaks.filter(peak => peak.height > tallest - 0.07);
  return rate / repeats.reduce((period, {lag}) => lag / Math.round(lag / period), repeats[0].lag);
}
