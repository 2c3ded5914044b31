import { bytesToHex } from "@noble/hashes/utils.js"

export const randomHex = (digits: number): string => bytesToHex(crypto.getRandomValues(new Uint8Array(digits / 2)))
