// Step 2: the bird's songs, from its record or from this computer.
import {make} from '../dom.js';
import {command, counted, number, row, select, stack, text, uploader} from './controls.js';
import {SongView} from './song_view.js';

export function songsStep(bird) {
  const [count, shown] = [make('p', {id: 'song-count'}), stack()];
  async function load() {
    const songs = await bird.songs();
    count.textContent = `${counted(songs.length, 'song')} in songs/${bird.name}/.` +
      (songs.length < 20 ? ' Twenty or thirty make a good detector.' : '');
    shown.replaceChildren(...(songs.length > 0 ? [new SongView(songs).element] : []));
  }
  const most = number('most', 30, 1, 1000, 1);
  const days = select('days',
    [[1, 'the last 24 hours'], [7, 'the last week'], [10000, 'any time']]);
  const collect = command(bird, 'export', 'Collect songs',
    () => most.reportValidity() && {most: most.value, days: days.value},
    (_, isNew) => isNew && load());
  return {
    element: stack(
      text('Syrinx records this bird whenever it sings. Once it has sung, cut its songs out of ' +
        'the record. You can also add recordings, and files of labels, from this computer.'),
      row('Up to', most, 'new songs, from', days,
        uploader(bird, 'Add files…', `songs/${bird.name}`, load)),
      collect.element, count, shown),
    update: collect.update,
    loaded: load(),
  };
}
