import type { SelfTestReport, SelfTestStep } from '../contract/self-test.js';

const NAME_WIDTH = 12;

export const stepLine = ({ name, result, message }: SelfTestStep): string =>
  `${result.padEnd(7)}  ${name.padEnd(NAME_WIDTH)}  ${message}`;

/** Like "14 passed, 1 skipped". */
export const tallyOf = (steps: SelfTestStep[]): string =>
  (['failed', 'passed', 'skipped'] as const)
    .map((result) => ({ result, count: steps.filter((step) => step.result === result).length }))
    .flatMap(({ result, count }) => (count ? `${count} ${result}` : []))
    .join(', ');

export const reportText = ({ system, steps }: SelfTestReport): string =>
  [system, ...steps.map(stepLine), tallyOf(steps)].join('\n');
