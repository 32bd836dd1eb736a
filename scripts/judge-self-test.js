// Reads a self-test's JSON, and prints it. Fails if a step has failed, or if one was skipped that a workflow must not skip.
// The arguments name the steps that cannot work where it ran.
import { json } from 'node:stream/consumers';

const REQUIRED = ['command', 'stop', 'secret', 'copy', 'backup', 'proof', 'restore', 'wake-up', 'clean-up'];

const { system, steps } = await json(process.stdin);
console.log(
  [system, ...steps.map(({ name, result, message }) => `${result}  ${name}: ${message}`)].join('\n'),
);

const named = (result) => steps.flatMap((step) => (step.result === result ? step.name : []));
const wanting = [...new Set([...named('failed'), ...REQUIRED])].filter(
  (name) => !named('passed').includes(name) && !process.argv.slice(2).includes(name),
);
if (wanting.length) {
  console.error(`These have not passed: ${wanting.join(', ')}`);
  process.exitCode = 1;
}
