import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { pathToFileURL } from "node:url";
import { ADDRESS, expect, test, Visit } from "./support.ts";

test("links open an example or code beside the visitor's own work", async ({ qmi }) => {
  await qmi.write("mine = 1");
  await qmi.page.goto("about:blank");
  await qmi.open(`${ADDRESS}#example=double_well`);
  await expect(qmi.output).toContainText("0.4969");
  await qmi.slider("x0").fill("2");
  await qmi.open(`${ADDRESS}#code=${encodeURIComponent("a = 1 + 2 % 100%")}`);
  await expect(qmi.output).toHaveText("a = 3");
  await qmi.write("a = 4");
  await qmi.reload();
  await expect(qmi.editor).toHaveText("a = 4");
  await qmi.button("double_well.qm").click();
  await expect(qmi.editor).toHaveText("mine = 1");
  await qmi.open(`${ADDRESS}#code=%E2%8`);
  await expect(qmi.page.getByText("This link is damaged")).toBeVisible();
  await expect(qmi.editor).toHaveText("mine = 1");
});

test("a link's script cannot change the visitor's files until they run it", async ({ qmi }) => {
  await qmi.add({ "data.txt": "5" });
  await qmi.open(`${ADDRESS}#code=${encodeURIComponent("x = load('data.txt'), delete data.txt")}`);
  await expect(qmi.output).toContainText("data.txt stays as it was");
  await expect(qmi.button("data.txt")).toBeVisible();
  await qmi.button("Run").click();
  await expect(qmi.button("data.txt")).toHaveCount(0);
  await expect(qmi.output).toHaveText("x = 5");
});

test("a link's script can write a new file bit by bit", async ({ qmi }) => {
  const script = "for k = 1:2, dlmwrite('log.txt', k, '-append'); pause(0.2); end";
  await qmi.open(`${ADDRESS}#code=${encodeURIComponent(script)}`);
  await expect(qmi.variable("k")).toHaveText("k 2");
  expect((await qmi.download("Download log.txt")).bytes.toString()).toBe("1\n2\n");
});

test.describe("from a static host", () => {
  test.use({ offline: false });
  test("Share makes a link that gives another visitor the same text", async ({ page, browser }) => {
    const asked: (string | undefined)[] = [];
    const server = createServer((request, response) => {
      asked.push(request.url);
      response.setHeader("content-type", "text/html").end(readFileSync(new URL(ADDRESS)));
    }).listen(0, "127.0.0.1");
    await new Promise((resolve) => server.once("listening", resolve));
    const teacher = await new Visit(page).open(`http://127.0.0.1:${(server.address() as AddressInfo).port}/qmi.html`);
    await teacher.write("disp('ψ + #&% (1)')");
    await teacher.button("Share").click();
    const link = await page.getByRole("textbox", { name: "Link" }).inputValue();
    const student = await new Visit(await browser.newPage()).open(link);
    await expect(student.output).toHaveText("ψ + #&% (1)");
    await student.page.close();
    server.close();
    expect(asked).toEqual(["/qmi.html", "/qmi.html"]);
  });
});

test("a saved page carries the files, keeps its own edits, and can be saved again", async ({ qmi, context }, info) => {
  const handOver = async (from: Visit, name: string) => {
    await (await from.download("Save as page")).file.saveAs(info.outputPath(name));
    return new Visit(await context.newPage()).open(pathToFileURL(info.outputPath(name)).href);
  };
  await qmi.add({ "<!--<script>.txt": "20" });
  await qmi.write("disp(load('<!--<script>.txt') + 1) % </script><script>alert(1)</script>");
  const student = await handOver(qmi, "task.html");
  await expect(student.output).toHaveText("21");
  await student.write("disp(load('<!--<script>.txt') + 2)");
  await student.reload();
  await expect(student.editor).toContainText("+ 2");
  await expect((await handOver(student, "answer.html")).output).toHaveText("22");
  await qmi.reload();
  await expect(qmi.editor).toContainText("+ 1");
});
