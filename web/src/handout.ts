// Handing work to others: links, and copies of the page with files inside.

import { fromBase64, toBase64, toBytes } from "./bytes.ts";
import type { Lesson } from "./course.ts";
import type { Desk } from "./desk.ts";
import { byId, download } from "./dom.ts";
import { wellFormed } from "./engine/instance.ts";
import type { Bytes } from "./engine/protocol.ts";
import { randomName } from "./files/database.ts";
import { stem } from "./files/paths.ts";
import type { FileStore } from "./files/store.ts";
import { notify, withdraw } from "./notices.ts";

/** What a saved page holds. The page as built has none. */
interface Enclosure {
  /** Names its own storage, so that pages from a whole class do not mix with each other or the visitor's work. */
  id: string;
  open: string;
  /** Each path, with the contents in base64. */
  files: [string, string][];
}

// Taken before anything is added to the page.
const pristine = document.documentElement.cloneNode(true) as HTMLElement;

export function enclosed(): { storage: string; open: string | undefined; files: Map<string, Bytes> } {
  const enclosure: Enclosure | null = JSON.parse(byId("enclosure").textContent ?? "null");
  return {
    storage: enclosure ? `qmi-${enclosure.id}` : "qmi",
    open: enclosure?.open,
    files: new Map(enclosure?.files.map(([path, data]) => [path, fromBase64(data)])),
  };
}

export function saveAsPage(store: FileStore, { path, editor }: Desk): void {
  const files = new Map([[path, toBytes(editor.text)], ...store.files]);
  const enclosure: Enclosure = {
    id: randomName(),
    open: path,
    files: [...files].map(([name, data]) => [name, toBase64(data)]),
  };
  const copy = pristine.cloneNode(true) as HTMLElement;
  // A file's name must not be able to end the script element.
  copy.querySelector("#enclosure")?.replaceChildren(JSON.stringify(enclosure).replaceAll("<", "\\u003c"));
  download(`${stem(path)}.html`, `<!doctype html>\n${copy.outerHTML}`, "text/html");
}

export async function share({ editor }: Desk): Promise<void> {
  // Mail and chat programs end a link at some of the characters that encodeURIComponent leaves.
  const escaped = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  const code = encodeURIComponent(wellFormed(editor.text)).replace(/[!'()*]|\.$/g, escaped);
  const field = byId<HTMLInputElement>("link");
  field.value = `${location.href.split("#")[0]}#code=${code}`;
  byId("link-local").hidden = location.protocol !== "file:";
  byId("link-state").textContent = "Copy this link.";
  byId<HTMLDialogElement>("share-dialog").showModal();
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    byId("link-state").textContent = "The link is copied.";
  } catch {
    // It stands selected in its field.
  }
}

/** Opens what the address names, and tells whether it did. */
export function followLink(desk: Desk, course: Lesson[]): boolean {
  const [, kind, value = ""] = /^#(example|code)=(.*)$/s.exec(location.hash) ?? [];
  if (kind === undefined) return false;
  // A reload must show the visitor's edits, not the link again.
  history.replaceState(null, "", location.href.split("#")[0]);
  let text: string;
  try {
    text = decodeURIComponent(value);
  } catch {
    notify("link", "This link is damaged or cut short, so it was not opened. In a link, % is written %25.");
    return false;
  }
  const lesson = course.find(({ name }) => name === stem(text));
  if (kind === "example" && !lesson) {
    notify("link", `There is no example “${text.slice(0, 80)}”. The menu lists them all.`);
    return false;
  }
  withdraw("link");
  desk.openText("shared", kind === "example" && lesson ? lesson.script : text.replace(/\r\n?/g, "\n"));
  return true;
}
