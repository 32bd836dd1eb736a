import { spawn } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { shellWord } from '../../main/base/quote.js';
import { CLI } from './sandbox.js';
import { until } from './until.js';

/** Puts `lull` on the sandbox's PATH. */
export function withLullOnPath(box) {
  box.write('bin/lull', `#!/bin/sh\nexec ${shellWord(process.execPath)} ${shellWord(CLI)} "$@"\n`, {
    mode: 0o755,
  });
  box.env.PATH = `${box.path('bin')}:${box.env.PATH}`;
  return box;
}

/** Runs a shell line on a real terminal, at which the test types. */
export function inTerminal(box, line, env = {}) {
  const child = spawn('script', ['-qefc', `stty cols 200 rows 50; ${line}`, '/dev/null'], {
    cwd: box.home,
    env: { ...box.env, TERM: 'xterm', LANG: 'C.UTF-8', ...env },
  });
  let [raw, seen] = ['', 0];
  child.stdout.setEncoding('utf8').on('data', (text) => (raw += text));
  const done = new Promise((resolve) => child.on('close', resolve));
  box.onClose(() => (child.kill(), done));
  const terminal = {
    done,
    raw: () => raw,
    text: () => stripVTControlCharacters(raw),
    type: (keys) => child.stdin.write(keys),
    /** Waits for words that come after those last waited for. */
    sees: (words) =>
      until(() => {
        const at = terminal.text().indexOf(words, seen);
        if (at < 0) throw new Error(`the terminal shows: ${terminal.text().slice(-1500)}`);
        return (seen = at + words.length);
      }, words),
    async answer(question, text) {
      await terminal.sees(question);
      terminal.type(`${text}\r`);
    },
  };
  return terminal;
}
