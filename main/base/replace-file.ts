import fs from 'node:fs';

/** No reader sees half of the file. With `flush`, none does after a power cut either. */
export function replaceFile(file: string, content: string | Uint8Array, options?: fs.WriteFileOptions): void {
  fs.writeFileSync(`${file}.new`, content, options);
  fs.renameSync(`${file}.new`, file);
}
