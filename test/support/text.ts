export const utf8 = (text: string) => new TextEncoder().encode(text)

export const textOf = (bytes: Uint8Array) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes)
