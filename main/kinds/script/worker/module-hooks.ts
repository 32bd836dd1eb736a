import fs from 'node:fs';
import type { LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';

/* Module hooks that let a script be TypeScript, or a module in a folder with no package.json, on any runtime. */

const TYPESCRIPT = /\.m?ts$/;
const MODULE_SYNTAX = /^\s*(export\s|import\s+[\w{*'"])/m;

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context);
  } catch (error) {
    if (!specifier.startsWith('.') || !context.parentURL) throw error;
    const guesses = [
      specifier.replace(/\.(m?)js$/, '.$1ts'),
      `${specifier}.ts`,
      `${specifier}.js`,
      `${specifier}/index.ts`,
    ];
    const found = guesses.find(
      (guess) => guess !== specifier && fs.existsSync(new URL(guess, context.parentURL)),
    );
    if (!found) throw error;
    return next(found, context);
  }
};

export const load: LoadHook = async (url, context, next) => {
  const file = url.startsWith('file:') ? fileURLToPath(url) : '';
  const isOwnJavaScript = file.endsWith('.js') && !file.includes('node_modules');
  if (!TYPESCRIPT.test(file) && !isOwnJavaScript) return next(url, context);
  const text = fs.readFileSync(file, 'utf8');
  if (isOwnJavaScript)
    return MODULE_SYNTAX.test(text)
      ? { format: 'module', source: text, shortCircuit: true }
      : next(url, context);
  return {
    format: 'module',
    source: (await import('./strip-types.js')).stripTypes(text, file),
    shortCircuit: true,
  };
};
