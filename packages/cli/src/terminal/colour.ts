import { styleText } from "node:util"

const styles = ["bold", "dim", "red", "green", "yellow", "cyan"] as const

export type Palette = Readonly<Record<(typeof styles)[number], (text: string) => string>>

/** Only a terminal has colour, and not under `NO_COLOR`. */
export const hasColour = (stream: NodeJS.WriteStream): boolean =>
  stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb"

export const paletteFor = (stream: NodeJS.WriteStream): Palette => {
  const isOn = hasColour(stream)
  const styler = (style: keyof Palette) => (text: string) =>
    isOn ? styleText(style, text, { validateStream: false }) : text
  return Object.fromEntries(styles.map((style) => [style, styler(style)])) as Palette
}
