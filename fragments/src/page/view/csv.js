// The columns are those of the command's CSV.

// An apostrophe keeps a spreadsheet from running text as a formula.
function cell(text = "") {
  const guarded = /^[\t\r]|^\s*[=+\-@]/.test(text) ? `'${text}` : text;
  return /[,;"\t\r\n]/.test(text) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

async function download(indexes, isForExcel) {
  await loadAll();
  const lines = [`${isForExcel ? "\uFEFF" : ""}severity,focus_node,path,value,message,component,shape,file,line${head.parts.length ? ",part" : ""}\r\n`];
  for (const index of indexes) {
    const { problem, focus, value, wording, file, line, part } = rowAt(index);
    const cells = [
      problem.severity, nodeAt(focus)[0], wording.path ?? "", value < 0 ? "" : nodeAt(value)[0], wording.message,
      problem.constraint.component, problem.source, file, String(line || ""), ...head.parts.length ? [part] : [],
    ];
    lines.push(`${cells.map((text) => cell(text)).join(",")}\r\n`);
  }
  const href = URL.createObjectURL(new Blob([lines.join("")], { type: "text/csv;charset=utf-8" }));
  make("a", { href, download: "results.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
