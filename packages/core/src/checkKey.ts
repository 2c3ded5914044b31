import * as Effect from "effect/Effect"
import { InvalidKey } from "./StoreError.js"

const validationError = (key: string): string | undefined => {
  if (key === "") return "it is empty"
  if (key.startsWith("/")) return "it must be relative to the store's root"
  if (key.includes("\0")) return "it holds a NUL character"
  if (/(^|[/\\])\.\.($|[/\\])/.test(key)) return 'a ".." part could leave the store\'s root'
  if (/\/\.?(\/|$)|^\.(\/|$)/.test(key)) return 'it has an empty or "." part'
  return undefined
}

/** Refuses a name that could leave a store's root, or that two backends would read differently. */
export const checkKey = (key: string): Effect.Effect<void, InvalidKey> => {
  const detail = validationError(key)
  return detail === undefined ? Effect.void : Effect.fail(new InvalidKey({ key, detail }))
}
