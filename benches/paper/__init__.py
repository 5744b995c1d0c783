"""Do the claims of the paper hold in measurements?"""
