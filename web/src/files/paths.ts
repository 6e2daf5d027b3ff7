// Names of files. A path has its folders joined by `/`, and none in front.

import type { Bytes } from "../engine/protocol.ts";

export const baseName = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

export const stem = (path: string): string => baseName(path).replace(/\.[^.]*$/, "");

export const isScript = (path: string): boolean => /\.q?m$/i.test(path);

export const tidy = (path: string): string =>
  path
    .split(/[\\/]/)
    .filter((part) => !["", ".", ".."].includes(part))
    .join("/");

/** `well.qm`, `well_2.qm`, `well_3.qm` and so on: the first that passes. Each can be called as a script. */
export function firstName(path: string, passes: (path: string) => boolean): string {
  let name = path;
  for (let count = 2; !passes(name); count++) name = path.replace(/(\.[^./]*)?$/, `_${count}$1`);
  return name;
}

export const toBytes = (text: string): Bytes => new TextEncoder().encode(text) as Bytes;

export function sameBytes(a: Bytes | undefined, b: Bytes | undefined): boolean {
  if (!a || !b || a.length !== b.length) return a === b;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

export function toBase64(bytes: Bytes): string {
  let binary = "";
  for (let start = 0; start < bytes.length; start += 8192) {
    binary += String.fromCharCode(...bytes.subarray(start, start + 8192));
  }
  return btoa(binary);
}

export function fromBase64(text: string): Bytes {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = binary.charCodeAt(k);
  return bytes;
}
