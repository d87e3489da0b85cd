"""The command that compares fits."""

from experiments.cli.common import Out, Overwrite, StudyFile, command, output_folder, show_path


def fit(study: StudyFile, out: Out = None, overwrite: Overwrite = False) -> None:
    """Fit distributions to observed bids, and compare them."""
    with command() as console:
        from experiments.files.folders import MOST_PORTRAITS, images, write_atomically
        from experiments.reporting.fit_plot import fit_figure
        from experiments.reporting.fit_table import fits_as_csv, print_fits
        from experiments.reporting.style import save_figure
        from experiments.results import fitting

        stems = ["fit", *(f"fit-{number}" for number in range(2, MOST_PORTRAITS + 1))]
        folder = output_folder(out, f"{study.stem}-fit", overwrite, ("fit.csv", *images(*stems)))
        comparisons, notices = fitting.compare(study, {})
        if len(comparisons) > len(stems):
            notices.append(f"Only the first {len(stems)} sets of data are plotted.")
        table = fitting.as_table(comparisons, notices)
        print_fits(console, table)
        write_atomically(folder / "fit.csv", fits_as_csv(table))
        for stem, comparison in zip(stems, comparisons, strict=False):
            save_figure(fit_figure(comparison), folder / stem)
        console.print()
        show_path(console, "Table and plots (PNG, SVG):", folder)
