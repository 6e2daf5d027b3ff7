// Names of files. A path has its folders joined by `/`, and none in front.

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
