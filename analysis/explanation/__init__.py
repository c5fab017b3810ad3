"""Why a front looks as it does: surrogates, sensitivity, design rules, and what easing a limit gains."""
