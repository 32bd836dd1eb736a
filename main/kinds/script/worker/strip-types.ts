import { transform } from 'sucrase';

/** TypeScript as JavaScript. Every line stays where it is, so stack traces need no source map. */
export const stripTypes = (source: string, filePath: string): string =>
  transform(source, { transforms: ['typescript'], disableESTransforms: true, filePath }).code;
