// Reads the lessons from `docs/course.md`, and their scripts from `scripts/`.

import { readFileSync } from "node:fs";
import { Lexer, type MarkedToken, type Token } from "marked";
import type { Lesson, Prose } from "../src/course.ts";

function prose(tokens: Token[]): Prose {
  return (tokens as MarkedToken[]).flatMap((token): Prose => {
    if (token.type === "image") return [];
    if (token.type === "codespan") return [{ text: token.text, isCode: true }];
    if ("tokens" in token && token.tokens) return prose(token.tokens);
    return [{ text: ("text" in token ? token.text : token.raw).replaceAll("\n", " "), isCode: false }];
  });
}

function begin(heading: string, chapter: string, root: string): Lesson {
  const name = /`(\w+)`/.exec(heading)?.[1] ?? heading;
  const isExercise = heading.endsWith("(exercise)");
  const script = readFileSync(`${root}/scripts/${isExercise ? "exercises/" : ""}${name}.qm`, "utf8").replaceAll(
    "\r",
    "",
  );
  const summary = /^% (.*)/.exec(script)?.[1] ?? name;
  return { name, chapter, isExercise, summary, script, paragraphs: [], edits: [] };
}

export function readCourse(root: string): Lesson[] {
  const lessons: Lesson[] = [];
  let chapter = "";
  let lesson: Lesson | undefined;
  for (const token of new Lexer().lex(readFileSync(`${root}/docs/course.md`, "utf8")) as MarkedToken[]) {
    if (token.type === "heading") {
      if (token.depth === 2) chapter = token.text;
      lesson = token.depth === 3 ? begin(token.text, chapter, root) : undefined;
      if (lesson) lessons.push(lesson);
    } else if (token.type === "paragraph" && prose(token.tokens).length > 0) {
      lesson?.paragraphs.push(prose(token.tokens));
    } else if (token.type === "table") {
      for (const [change, result] of token.rows) {
        lesson?.edits.push({ change: prose(change?.tokens ?? []), result: prose(result?.tokens ?? []) });
      }
    }
  }
  return lessons;
}
