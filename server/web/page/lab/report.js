// Step 6: the report, and its tables.
import {getFile} from '../api.js';
import {complain, download, make} from '../dom.js';
import {button, command, row, stack} from './controls.js';

const files = ['report.html', 'days.csv', 'measures.csv', 'trials.csv', 'renditions.csv'];

export function reportStep(bird) {
  const frame = make('iframe', {title: 'The report', sandbox: '', hidden: true});
  const downloads = row();
  const fileOf = name => getFile(`reports/${bird.name}/${name}`);
  let shownAt = 0;
  async function show(at) {
    frame.srcdoc = await (await fileOf(files[0])).text();
    frame.hidden = false;
    downloads.replaceChildren(`Made at ${new Date(1000 * at).toLocaleString()}. Download:`,
      ...files.map(name =>
        button(name, async () => download(`${bird.name}-${name}`, await fileOf(name)))));
  }
  const report = command(bird, 'report', 'Make the report', () => ({}), () => {});
  return {
    element: stack(report.element, downloads, frame),
    update() {
      report.update();
      if (bird.lab.report_at > shownAt) show(shownAt = bird.lab.report_at).catch(complain);
    },
  };
}
