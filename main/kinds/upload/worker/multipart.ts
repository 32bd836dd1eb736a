import { randomBytes } from 'node:crypto';

/** As browsers do it, so that a name cannot end its header. */
const quoted = (name: string): string => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;

/** What goes before and after a file's bytes in a form with text fields and that one file. */
export function multipartAround(
  form: Record<string, string>,
  field: string,
  fileName: string,
  fileType: string,
) {
  const boundary = `lull-${randomBytes(16).toString('hex')}`;
  const opening = (name: string) => `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`;
  const fields = Object.entries(form).map(([name, value]) => `${opening(name)}\r\n\r\n${value}\r\n`);
  const file = `${opening(field)}; filename=${quoted(fileName)}\r\nContent-Type: ${fileType}\r\n\r\n`;
  return {
    type: `multipart/form-data; boundary=${boundary}`,
    before: Buffer.from(fields.join('') + file),
    after: Buffer.from(`\r\n--${boundary}--\r\n`),
  };
}
