// The computer's keys as a piano's: A to K are the white keys, and Z and X change the octave.
const keys = [...'AWSEDFTGYHUJKOL'].map(letter => `Key${letter}`);
const octaves = {KeyZ: -12, KeyX: 12};
const renewalMs = 400;  // A note fades by itself unless its voice is told something.

/**
 * While no field has the focus, on the voice that `playable()` names. Returns a function that
 * forgets the held key, since any note would bring a stopped voice back.
 */
export function playNotes(playable, order) {
  let lowest = 72;
  let down = null;
  let sent = Promise.resolve();
  const send = ({name, note}, velocity) => {
    // So that they keep their order.
    sent = sent.then(() => order([[`/voice/${name}/note`, note, velocity]]));
  };
  const release = () => {
    if (down) send(down, 0);
    down = null;
  };
  addEventListener('keydown', event => {
    if (event.repeat || event.ctrlKey || event.metaKey || event.altKey || !playable() ||
        event.target.closest('input, select')) return;
    lowest = Math.min(Math.max(lowest + (octaves[event.code] || 0), 48), 96);
    if (!keys.includes(event.code)) return;
    down = {name: playable(), code: event.code, note: lowest + keys.indexOf(event.code)};
    send(down, 100);
  });
  addEventListener('keyup', event => down && event.code === down.code && release());
  addEventListener('blur', release);
  addEventListener('pagehide', release);
  setInterval(() => down && down.name === playable() && send(down, 100), renewalMs);
  return () => { down = null; };
}
