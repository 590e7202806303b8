"""Warnings about model results."""

from geofia.warnings.kind import Kind, Weight

KINDS: dict[str, Kind] = {
    "peaks_from_steps": Kind(
        Weight.RATING,
        "Peaks taken from saved steps",
        "The run stores no maximums, so the true peak may lie between its steps. Store the maximums, or save "
        "steps more often.",
    ),
    "steps_miss_peak": Kind(
        Weight.RATING,
        "Saved steps miss the peak",
        "DV comes from time steps that stay more than 0.1 m under the stored peak in over a tenth of the wet "
        "cells. It may be too low, and clear a place wrongly. Store the maximum DV, or save steps more often.",
    ),
    "one_d_not_read": Kind(
        Weight.RATING,
        "1D part of the model not read",
        "Only the 2D part of a model is read, and places beside its 1D reaches count as dry. If people are "
        "there, export grids that cover both.",
    ),
    "wet_nodes_inferred": Kind(
        Weight.RATING,
        "Wet nodes told without depths",
        "A TUFLOW result has levels but no depths, so the mesh's heights said which nodes are wet. Save depths too.",
    ),
    "smoothed_nodes": Kind(
        Weight.RATING,
        "Smoothed ANUGA results",
        "The file has only node values, averaged with dry neighbours, which spreads the flood's edge. Store "
        "centroid values.",
    ),
    "model_unit_differs": Kind(
        Weight.RATING,
        "Model and CRS differ in unit",
        "A HEC-RAS plan was computed in one unit and its CRS is in another. Check that it lines up with the "
        "buildings.",
    ),
    "run_name_extended": Kind(
        Weight.RATING,
        "Grids with added text in their names",
        "A run was read from grids such as `_h_Max_clip`, or such grids lie unread beside it. Check that the "
        "right ones were used.",
    ),
    "duration_cutoff": Kind(
        Weight.RATING,
        "Duration timed at another depth",
        "A duration grid times the water above a depth other than 0.3 m, or names none, so a road's hazard "
        "minutes are too long or too short. Store it for 0.3 m.",
    ),
    "arrival_cutoff": Kind(
        Weight.NOTE,
        "Arrival timed at an unstated depth",
        "A RAS Mapper arrival map names no threshold depth, so its times may be early.",
    ),
    "high_resolution": Kind(
        Weight.NOTE,
        "High-resolution grids used",
        "A TUFLOW run has `_HR` grids, which were read in place of the coarser ones.",
    ),
    "calendar_time": Kind(
        Weight.NOTE,
        "Times count from the first saved step",
        "The model keeps calendar dates and has no time zero, so its first saved step stands for it. Count "
        "`failure_time` from there.",
    ),
    "datum_assumed": Kind(
        Weight.NOTE,
        "WGS 84 assumed",
        "A mesh is in longitude and latitude and names no datum. Give `crs` under `[study]` to use its datum.",
    ),
}
