export type Palette = Readonly<Record<"bold" | "dim" | "red" | "green" | "yellow" | "cyan", (text: string) => string>>

/** Colours for a stream: none unless it is a terminal, and none under `NO_COLOR`. */
export const paletteFor = (stream: { readonly isTTY?: boolean }): Palette => {
  const isOn = stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb"
  const style = (code: number) => (text: string) => (isOn ? `\x1b[${code}m${text}\x1b[0m` : text)
  return { bold: style(1), dim: style(2), red: style(31), green: style(32), yellow: style(33), cyan: style(36) }
}
