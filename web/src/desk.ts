// The open file. A shipped script becomes one of the visitor's files with its first edit.

import { toBytes } from "./bytes.ts";
import { FIRST_LESSON, type Lesson } from "./course.ts";
import type { Knowledge } from "./editor/assistance.ts";
import { Editor } from "./editor/editor.ts";
import type { Language } from "./engine/language.ts";
import type { Bytes, Mark, Problem } from "./engine/protocol.ts";
import { firstName, isScript } from "./files/paths.ts";
import type { FileStore } from "./files/store.ts";
import { recall, remember } from "./memo.ts";

/** Where a visit ended. */
interface Bookmark {
  path: string;
  /** The text ran to its end, so the next visit may run it unasked. */
  ranThrough: boolean;
}

export class Desk {
  path = "";
  readonly editor: Editor;
  private readonly language: Language;
  /** The file's contents that the editor shows. */
  private shown: Bytes | undefined;

  constructor(
    private readonly store: FileStore,
    private readonly course: Lesson[],
    private readonly bookmarkKey: string,
    knowledge: Knowledge,
    /** Hears that the text or its name is another. */
    private readonly changed: () => void,
  ) {
    this.language = knowledge.language;
    this.editor = new Editor(knowledge, { edited: () => this.write(), changed });
    store.listen((path) => {
      const data = store.files.get(path);
      if (path !== this.path || !data || data === this.shown) return;
      this.shown = data;
      this.editor.follow(this.language.decode(data));
    });
  }

  /** The lesson that the open file is named after. */
  get lesson(): Lesson | undefined {
    return this.lessonOf(this.path);
  }

  openFile(path: string): void {
    this.open(path, this.textOf(path) ?? "");
  }

  /** The visitor's own version of a shipped script, if there is one. */
  openLesson({ name, script }: Lesson): void {
    this.open(`${name}.qm`, this.textOf(`${name}.qm`) ?? script);
  }

  /** Opens exactly this text, under a name that replaces nothing. */
  openText(name: string, text: string): void {
    const lesson = this.course.find(({ script }) => script === text);
    const path = firstName(`${lesson?.name ?? name}.qm`, (path) => (this.textOf(path) ?? text) === text);
    this.open(path, text);
    if (!lesson && !this.shown) this.write();
  }

  /** Opens the first of these that is a script. Functions are for the open script to call. */
  openDelivered(paths: string[]): void {
    const isFunction = (text: string): boolean => {
      const [from, to] = this.language.outline(text).pieces.find(([, , style]) => style !== "comment") ?? [];
      return text.slice(from, to) === "function";
    };
    const script = paths.sort().find((path) => !isFunction(this.textOf(path) ?? ""));
    if (script !== undefined) this.openFile(script);
  }

  openAny(): void {
    const script = [...this.store.files.keys()].sort().find(isScript);
    const lesson = this.course.find(({ name }) => name === FIRST_LESSON);
    if (script !== undefined) this.openFile(script);
    else if (lesson) this.openLesson(lesson);
  }

  /** Opens what was open last, or else `first`, and tells whether it may be run unasked. */
  resume(first: string | undefined): boolean {
    const bookmark = recall<Bookmark>(this.bookmarkKey);
    const path = bookmark?.path ?? first ?? `${FIRST_LESSON}.qm`;
    const text = this.textOf(path) ?? this.lessonOf(path)?.script;
    if (text === undefined) this.openAny();
    else this.open(path, text);
    return this.editor.text === this.lesson?.script || (text !== undefined && (bookmark?.ranThrough ?? true));
  }

  rename(path: string): void {
    const old = this.path;
    this.path = path;
    this.write();
    if (this.store.files.has(old) && old !== path) this.store.set(old, undefined);
    this.changed();
  }

  goTo(problem: Problem, mark: Mark): void {
    if (mark.path !== this.path) {
      this.openFile(mark.path);
      this.editor.underline(problem, mark.path);
    }
    this.editor.goTo(mark);
  }

  beginRun(): void {
    this.editor.clearMarks();
    this.setBookmark(false);
  }

  ranThrough(text: string): void {
    this.setBookmark(text === this.editor.text);
  }

  private lessonOf(path: string): Lesson | undefined {
    const named = (name: string): Lesson | undefined => this.course.find((lesson) => `${lesson.name}.qm` === name);
    return named(path) ?? named(path.replace(/_\d+\.qm$/, ".qm"));
  }

  private textOf(path: string): string | undefined {
    const data = this.store.files.get(path);
    return data && this.language.decode(data);
  }

  private open(path: string, text: string): void {
    this.path = path;
    this.shown = this.store.files.get(path);
    this.editor.load(text);
    this.setBookmark(false);
  }

  private write(): void {
    this.shown = toBytes(this.editor.text);
    this.store.set(this.path, this.shown);
    this.setBookmark(false);
  }

  private setBookmark(ranThrough: boolean): void {
    remember(this.bookmarkKey, { path: this.path, ranThrough } satisfies Bookmark);
  }
}
