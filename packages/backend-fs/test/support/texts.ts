import { createHash } from "node:crypto"

/** A label, and a kilobyte that does not compress, so that 128 revisions fill an inline revlog. */
export const textFor = (label: string): Uint8Array =>
  Buffer.concat([Buffer.from(`${label}\n`), createHash("shake256", { outputLength: 1024 }).update(label).digest()])

export const labelOf = (text: Uint8Array) => new TextDecoder().decode(text.subarray(0, text.indexOf(0x0a)))
