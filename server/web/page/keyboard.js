// The computer's keys as a piano's: A to K are the white keys, and Z and X change the octave.
const keys = [...'AWSEDFTGYHUJKOL'].map(letter => `Key${letter}`);
const octaves = {KeyZ: -12, KeyX: 12};

/** While `element` has the focus and `isPlayable()`. `play` takes verbs, and returns a promise. */
export function playNotesOn(element, isPlayable, play) {
  let lowest = 72;
  let down = null;
  let sent = Promise.resolve();
  const send = (note, velocity) => {
    sent = sent.then(() => play([['note', note, velocity]]));  // So that they keep their order.
  };
  const release = () => {
    if (down) send(down.note, 0);
    down = null;
  };
  element.addEventListener('keydown', event => {
    if (event.repeat || event.ctrlKey || event.metaKey || event.altKey || !isPlayable()) return;
    lowest = Math.min(Math.max(lowest + (octaves[event.code] || 0), 48), 96);
    if (!keys.includes(event.code)) return;
    down = {code: event.code, note: lowest + keys.indexOf(event.code)};
    send(down.note, 100);
  });
  element.addEventListener('keyup', event => down && event.code === down.code && release());
  element.addEventListener('blur', release);
}
