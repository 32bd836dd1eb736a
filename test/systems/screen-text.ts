import fs from 'node:fs';

const ZOOM = 3;
/** Words that are further apart, in pixels, belong to different labels. */
const WORD_GAP = 10;

function labelsIn(table, origin) {
  const labels = [];
  for (const row of table.split('\n').slice(1)) {
    const cells = row.split('\t');
    const [left, top, width, height] = cells.slice(6, 10).map((cell) => cell / ZOOM);
    const word = { text: cells[11]?.trim(), x: origin.x + left, y: origin.y + top, width, height };
    // A button's edge reads as a stroke.
    if (!word.text || /^[|[\]]+$/.test(word.text)) continue;
    const last = labels.at(-1);
    const gap = last ? word.x - last.x - last.width : Infinity;
    if (gap > -WORD_GAP && gap < WORD_GAP && Math.abs(word.y - last.y) < 10)
      Object.assign(last, { text: `${last.text} ${word.text}`, width: word.x + width - last.x });
    else labels.push(word);
  }
  return labels;
}

/**
 * Reads small windows off the screen with Tesseract, for a desktop that cannot be asked what it shows. `windowsOf` says
 * where they are.
 */
export function screenText(login, windowsOf) {
  const known = new Map();
  async function read({ id, x, y, width, height }) {
    if (width > 900 || width < 60) return [];
    const file = login.home.path(`window-${id}.pgm`);
    const crop = ['-crop', `${width}x${height}+${x}+${y}`, '+repage'];
    const sharpen = ['-colorspace', 'Gray', '-resize', `${ZOOM}00%`, '-threshold', '60%', '-depth', '8'];
    await login.exec('import', '-silent', '-window', 'root', ...crop, file);
    await login.exec('mogrify', ...sharpen, file);
    const picture = `${x} ${y} ${fs.readFileSync(file, 'latin1')}`;
    if (known.get(id)?.picture !== picture) {
      const { stdout } = await login.launch([
        'env',
        'OMP_THREAD_LIMIT=1',
        'tesseract',
        file,
        '-',
        '--psm',
        '11',
        'tsv',
      ]).done;
      known.set(id, { picture, labels: labelsIn(stdout, { x, y }) });
    }
    return known.get(id).labels;
  }
  /** The labels in the windows of the programs that match `classes`, each with its place on the screen. */
  return async (classes) => (await Promise.all((await windowsOf(classes)).map(read))).flat();
}
