/** What may become of a job whose name is taken. */
export const POLICIES = ['keep', 'replace', 'update', 'append', 'append-or-replace'] as const;
export type IfExists = (typeof POLICIES)[number];
