/** For a folder of job files. Passes over hidden files, and what editors leave beside a file. */
export const isJobFileName = (name: string): boolean => /^[^.#].*\.(ya?ml|json)$/i.test(name);
