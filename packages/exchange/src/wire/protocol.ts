/** What the server and the client share of Mercurial's wire protocol. */
import type { ByteString } from "@revlog/mercurial/internal"
import { quote, unquote } from "../bytes/text.js"

export const replyType = "application/mercurial-0.1"
export const errorType = "application/hg-error"

/** "force" in hex, as the `heads` of a push whose bundle has its own checks. */
export const uncheckedHeads = "666f726365"

export type Arguments = ReadonlyMap<ByteString, ByteString>

const pairsIn = (text: string, separator: string, decode: (text: string) => ByteString): Map<ByteString, ByteString> =>
  new Map(
    text
      .split(separator)
      .filter(Boolean)
      .map((pair) => {
        const at = `${pair}=`.indexOf("=")
        return [decode(pair.slice(0, at)), decode(pair.slice(at + 1))]
      })
  )

export const parseForm = (text: string): Arguments => pairsIn(text, "&", (it) => unquote(it.replaceAll("+", " ")))

export const formatForm = (values: Readonly<Record<string, ByteString>>): string =>
  Object.entries(values)
    .map(([name, value]) => `${name}=${quote(value).replaceAll("%20", "+")}`)
    .join("&")

/** The capabilities of a server, each with its value or an empty one. */
export const parseCapabilities = (text: ByteString): Arguments => pairsIn(text.trim(), " ", (it) => it)

/** What a side can do in bundles: a line for each, with its values. */
export type BundleCapabilities = Readonly<Record<string, ReadonlyArray<string>>>

export const formatBundleCapabilities = (capabilities: BundleCapabilities): string =>
  quote(
    Object.entries(capabilities)
      .map(([name, values]) => (values.length > 0 ? `${name}=${values.join(",")}` : name))
      .join("\n")
  )

export const parseBundleCapabilities = (text: string): ReadonlyMap<string, ReadonlyArray<string>> =>
  new Map([...pairsIn(unquote(text), "\n", (it) => it)].map(([name, values]) => [name, values.split(",").map(unquote)]))

/** What the server at the other end can do in bundles. */
export const inBundlesOf = (capabilities: Arguments): ReadonlyMap<string, ReadonlyArray<string>> =>
  parseBundleCapabilities(capabilities.get("bundle2") ?? "")

const batchEscapes: Readonly<Record<string, string>> = { ":": "c", ",": "o", ";": "s", "=": "e" }
const batchUnescapes = Object.fromEntries(Object.entries(batchEscapes).map(([plain, letter]) => [letter, plain]))

export const escapeForBatch = (text: ByteString): ByteString => text.replace(/[:,;=]/g, (it) => `:${batchEscapes[it]}`)

export const parseBatch = (text: ByteString): Array<readonly [command: string, Arguments]> =>
  text.split(";").map((call) => {
    const at = `${call} `.indexOf(" ")
    const unescape = (it: string): ByteString =>
      it.replace(/:([cose])/g, (_, letter: string) => batchUnescapes[letter]!)
    return [call.slice(0, at), pairsIn(call.slice(at + 1), ",", unescape)]
  })
