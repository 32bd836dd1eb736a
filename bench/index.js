// `npm run bench [PART…]`: measures each row beside its peer, and prints the ratio. Linux only; see docs/performance.md.
import os from 'node:os';

const PARTS = [
  'rest',
  'waiting',
  'disks',
  'pueue',
  'queue',
  'backup',
  'home',
  'recover',
  'copy',
  'files',
  'apply',
  'throughput',
  'commands',
  'scale',
  'startup',
  'plug-in',
  'leak',
  'transfer',
  'window',
  'screens',
  'closed',
  'entry',
  'isolation',
  'lives',
];
const asked = process.argv.length > 2 ? process.argv.slice(2) : PARTS;
const stranger = asked.find((part) => !PARTS.includes(part));
if (stranger) {
  console.error(`There is no part "${stranger}"; there are ${PARTS.join(', ')}.`);
  process.exit(2);
}

const figure = (value, unit) => `${Number(value.toPrecision(3)).toLocaleString('en')} ${unit}`;

/** A row has `lull` and `peer` in one `unit`, and may have a ratio to reach: `atMost` or `atLeast`. */
function lineOf({ work, beside, lull, peer, unit, atMost, atLeast }) {
  const ratio = lull / peer;
  const target = atMost ? `≤ ${atMost}×` : atLeast ? `≥ ${atLeast}×` : '';
  const verdict =
    target && (ratio <= (atMost ?? Infinity) && ratio >= (atLeast ?? 0) ? ', met' : ', **missed**');
  return `| ${work} | ${figure(lull, unit)} | ${beside}: ${figure(peer, unit)} | ${ratio.toFixed(2)}× | ${target}${verdict} |`;
}

console.log(
  `${os.availableParallelism()} × ${os.cpus()[0].model}, Node ${process.version}, load ${os.loadavg()[0].toFixed(1)}\n`,
);
console.log('| Work | Lull | Beside | Ratio | Target |\n|---|---|---|---|---|');
for (const part of asked)
  for (const row of await (await import(`./${part}.js`)).measure()) console.log(lineOf(row));
